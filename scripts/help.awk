# Prints the targets of the Makefile that have a description, by group, each with the values that its WHAT takes.
BEGIN { count = split(targets, all) }
/^## / { print (groups++ ? "\n" : "") substr($0, 4) }
/^[a-z0-9-]+:.* ## / {
	name = $1; sub(/:/, "", name); sub(/.* ## /, "")
	printf "  %-15s %s\n", name, $0
	what = ""
	for (i = 1; i <= count; i++) if (index(all[i], name "-") == 1) what = what (what ? "|" : "") substr(all[i], length(name) + 2)
	if (what) printf "  %-15s WHAT=%s\n", "", what
}
