"""Why a case has no schedule: the periods that fail, and the rules that conflict in each."""
