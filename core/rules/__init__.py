"""What a schedule must obey beyond a plain table of times: a file for each rule."""
