# The format raw of fermisea-inspect: a header in TOML, a zero byte, and the values.

"A column of a table, or an array of a case."
struct Field
    name::Symbol
    type::DataType
    unit::String
    meaning::String
    axes::Vector{Symbol}
    shape::Vector{Int}
end

const TYPES = Dict("text" => String, "integer" => Int, "real" => Float64)

function read_header(io::IO)::Vector{Field}
    return map(TOML.parse(read_value(io, String))["fields"]) do field
        axes, shape = Symbol.(get(field, "axes", [])), get(field, "shape", [])
        Field(Symbol(field["name"]), TYPES[field["type"]], field["unit"], field["meaning"], axes, shape)
    end
end

read_value(io::IO, ::Type{String})::String = readuntil(io, '\0')
read_value(io::IO, ::Type{<:Real})::Float64 = ltoh(read(io, Float64))

"Reads an array, with its axes in the order of the header. In the file the last one runs fastest, and in Julia the first."
function read_array(io::IO, field::Field)::Array
    type = field.type
    values = type[read_value(io, type) for _ in 1:prod(field.shape)]
    stored = reshape(values, reverse(field.shape)...)
    return ndims(stored) < 2 ? stored : permutedims(stored, ndims(stored):-1:1)
end
