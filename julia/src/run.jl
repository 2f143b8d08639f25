const Keys = Union{AbstractDict,NamedTuple}

"""
    Fermisea.run(campaign; out, preset, overrides, reuse, workers, executor, progress=true)

Computes what the archive of a campaign lacks, and opens it. The campaign is the path of its file, or its keys as a `Dict` or a
`NamedTuple`. With neither that nor a `preset`, sodium runs.

`overrides` has keys to change, such as `Dict("tolerance" => 1e-4)`. The other keywords are the flags of `fermisea-run`. After
Ctrl-C, or if Julia dies, the run saves its work and stops; the same call goes on from there.

    Fermisea.run((systems=[(kind="heg3d", rs=[2, 4])], approximations=["gw"]); out="results/scan")
"""
function run(
    campaign::Union{Keys,AbstractString,Nothing}=nothing;
    out::Union{AbstractString,Nothing}=nothing,
    preset::Union{Name,Nothing}=nothing,
    overrides::Keys=(;),
    reuse::Union{AbstractString,AbstractVector}=[],
    workers::Union{Integer,Nothing}=nothing,
    executor::Union{Name,Nothing}=nothing,
    progress::Bool=true,
)::Archive
    flags = (; out=isnothing(out) ? out : expanduser(out), preset, workers, executor)
    arguments = String["--$flag=$value" for (flag, value) in pairs(flags) if !isnothing(value)]
    append!(arguments, "--set=$key=$(json(value))" for (key, value) in pairs(overrides))
    append!(arguments, "--reuse=$(expanduser(folder))" for folder in listed(reuse))
    printed = mktempdir() do scratch
        follow([arguments; campaign_arguments(campaign, scratch)], scratch, progress)
    end
    # A string of JSON is also one of TOML.
    return open(TOML.parse("path = " * match(r"\"archive\":(\"(?:[^\"\\]|\\.)*\")", printed)[1])["path"])
end

campaign_arguments(::Nothing, ::String)::Vector{String} = []
campaign_arguments(file::AbstractString, ::String)::Vector{String} = ["--", expanduser(file)]

function campaign_arguments(keys::Keys, scratch::String)::Vector{String}
    file = joinpath(scratch, "campaign.json")
    write(file, json(keys))
    return ["--", file]
end

json(keys::Keys)::String = "{" * join(("$(json(string(key))): $(json(value))" for (key, value) in pairs(keys)), ", ") * "}"
json(list::Union{AbstractVector,Tuple})::String = "[" * join(map(json, list), ", ") * "]"
json(number::Union{Integer,Float64})::String = string(number)
json(number::Real)::String = json(decimal(number))
json(::Nothing)::String = "null"
json(text::Name)::String = '"' * replace(string(text), r"[\"\\\x00-\x1f]" => c -> "\\u" * string(Int(c[1]); base=16, pad=4)) * '"'
json(other)::String = throw(ArgumentError("a campaign holds numbers, texts, vectors and keys, not $(repr(other))"))

"Returns what fermisea-run prints, and passes on what it says."
function follow(arguments::Vector{String}, scratch::String, progress::Bool)::String
    name, printed = "fermisea-run", joinpath(scratch, "printed")
    # The run stops when the pipe closes. Detached, it gets no Ctrl-C of its own, of which a second would end it unsaved.
    tether, said = Pipe(), Pipe()
    command = detach(`$(program(name)) --json --stop-with-stdin $arguments`)
    process = Base.run(pipeline(command; stdin=tether, stdout=printed, stderr=said); wait=false)
    close(said.in)
    last_words = String[]
    try
        for line in eachline(said)
            line = replace(line, joinpath(scratch, "campaign.json") * ": " => "")
            if !isempty(last_words) || startswith(line, Regex("failed: |$name: |Interrupted"))
                push!(last_words, line)
            elseif startswith(line, "warning: ")
                @warn chopprefix(line, "warning: ") _file = nothing _module = nothing
            elseif progress
                println(stderr, line)
            end
        end
    finally
        close(tether)
        wait(process)
    end
    success(process) || throw(failure(name, process, last_words))
    return read(printed, String)
end
