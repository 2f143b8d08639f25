"The folder of a run, or its published copy. It goes on reading the same results after a run has replaced them."
struct Archive
    path::String
    cases::Vector{String}
    tables::Vector{String}
    results::String  # a digest of the keys of its case files and tables
end

contents(arguments::AbstractString...)::Dict = TOML.parse(inspect("contents", arguments...))

"""
    Fermisea.open(folder)

Opens the folder of a run, or its published copy. The fields `cases` and `tables` list what it has.
"""
function open(folder::AbstractString)::Archive
    path = abspath(expanduser(folder))
    found = contents(path)
    return Archive(path, found["cases"], found["tables"], found["results"])
end

"Returns the folder that holds the archive's results now, which is an earlier copy if a run has replaced them."
function locate(archive::Archive)::String
    found = contents(archive.path)
    found["results"] == archive.results && return archive.path
    for folder in reverse(found["earlier"])
        contents(folder)["results"] == archive.results && return folder
    end
    throw(Error("another campaign has extended or replaced the one in $(archive.path); open it again"))
end

function Base.show(io::IO, archive::Archive)::Nothing
    more = length(archive.cases) > 12 ? " and $(length(archive.cases) - 12) more" : ""
    print(io, "Fermisea.Archive ", archive.path)
    print(io, "\n  cases: ", join(first(archive.cases, 12), ", "), more, "\n  tables: ", join(archive.tables, ", "))
end
