const Name = Union{AbstractString,Symbol}

"A label or a number, by which one selects."
const Key = Union{Name,Real,Missing}

"One key, or several."
const Choice = Union{Key,AbstractVector,Tuple}

listed(choice::Key)::Vector = [choice]
listed(choice::Union{AbstractVector,Tuple})::Vector = collect(choice)

"Returns a number as it was typed: 0.1f0 is 0.1."
decimal(number::Real)::Float64 = Float64(number)
decimal(number::Union{Float16,Float32})::Float64 = parse(Float64, string(number))

"Returns a key as the commands take it."
spell(key::Real)::String = string(decimal(key))
spell(key::Name)::String = string(key)
spell(::Missing)::String = "null"

"Returns the error for a key that a column or an axis lacks. It names the nearest number, or the labels."
function absent(what::String, unit::String, known::AbstractVector, wanted::Key)::ArgumentError
    known = unique(skipmissing(known))
    hint = if wanted isa Real && !isempty(known) && first(known) isa Real
        "the nearest is $(argmin(x -> abs(x - wanted), known))" * (unit in ("", "1") ? "" : " $unit")
    else
        "it has " * join(repr.(first(known, 12)), ", ") * (length(known) > 12 ? " and more" : "")
    end
    return ArgumentError("$what has no $(repr(wanted)); $hint")
end
