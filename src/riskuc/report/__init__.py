"""Results for people: `pages` say what each study shows, `render` draws it, and `outputs` writes the folder."""
