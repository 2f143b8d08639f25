"A program failed, or a file of the archive is damaged. What a program refuses is an `ArgumentError`. The message is its own."
struct Error <: Exception
    msg::String
end

Base.showerror(io::IO, e::Error)::Nothing = print(io, "Fermisea.Error: ", e.msg)

const BAD_USAGE = 2

"Returns the program that came with this package, in a clone or under a prefix, or else the one on the PATH."
function program(name::String)::String
    for folder in ("../bin", "../../../bin")
        path = normpath(pkgdir(@__MODULE__), folder, name)
        isfile(path) && return path
    end
    found = Sys.which(name)
    isnothing(found) && throw(Error("$name is not on the PATH; run make in the clone of fermisea, or make install"))
    return found
end

"Returns the exception for a process that has failed, from what it said last."
function failure(name::String, process::Base.Process, lines::Vector{String})::Exception
    message = join((chopprefix(line, "$name: ") for line in lines if !startswith(line, "See $name")), "\n")
    process.termsignal != 0 && return Error("$name was ended by the signal $(process.termsignal)\n$message")
    return process.exitcode == BAD_USAGE ? ArgumentError(message) : Error(message)
end

"Returns what fermisea-inspect prints. It checks each file that it reads against the SHA-256 in the archive's manifest."
function inspect(arguments::AbstractString...)::IOBuffer
    name, printed, said = "fermisea-inspect", IOBuffer(), IOBuffer()
    process = Base.run(pipeline(ignorestatus(`$(program(name)) $(collect(arguments))`); stdout=printed, stderr=said))
    success(process) || throw(failure(name, process, readlines(seekstart(said))))
    return seekstart(printed)
end

