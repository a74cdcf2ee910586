"""What the readers of UnitCommitment.jl's and Egret's JSON share."""
