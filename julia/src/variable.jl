"""
An array of a case. `axes` has the coordinates of each dimension of `values`, in order, and `axis_units` their units. Without
a dimension, `values` is one value. `errors` is like it, or `nothing`. A value that does not exist is `NaN`.
"""
struct Variable{V,E}
    name::Symbol
    values::V
    errors::E
    axes::NamedTuple
    axis_units::NamedTuple
    unit::String
    meaning::String
end

function Base.show(io::IO, v::Variable)::Nothing
    print(io, "Fermisea.Variable ", v.name, v.unit in ("", "1") ? "" : " ($(v.unit))", ": ", v.meaning, "\n  ")
    if isempty(v.axes)
        print(io, v.values, isnothing(v.errors) ? "" : " ± $(v.errors)")
    else
        join(io, ("$(length(coordinates)) $axis" for (axis, coordinates) in pairs(v.axes)), " × ")
    end
end

"""
    variable(archive, case, name; units=:fermi, axis=coordinate...)

Returns a [`Variable`](@ref) of a case. The case may also be the keyword `case`, and the only case needs no name.

Any other keyword selects on an axis by label or value: one drops the axis, and a list keeps it. With `units=:ev` or `:mev` the values,
and those that select, are in that unit and in ångström.

    s = variable(archive, "heg3d_rs4", "broadened"; approximation="gw", method="cumulant", band=1)
    s.values, s.errors, s.axes.k, s.axes.omega, s.unit
"""
function variable(archive::Archive, case::Name, name::Name; units::Name=:fermi, selection...)::Variable
    io = inspect("array", locate(archive), string(case), string(name), "--format=raw", "--units=$units")
    fields = read_header(io)
    own = first(fields)
    arrays = Dict(field.name => read_array(io, field) for field in fields)
    for axis in setdiff(keys(selection), own.axes)
        throw(ArgumentError("$name has no axis $axis; it has $(isempty(own.axes) ? "none" : join(own.axes, ", "))"))
    end
    described = Dict(field.name => field for field in fields)
    indices = [position(described[axis], arrays[axis], get(selection, axis, Colon())) for axis in own.axes]
    kept = [axis => index for (axis, index) in zip(own.axes, indices) if !(index isa Int)]
    errors = get(arrays, Symbol(own.name, "_err"), nothing)
    return Variable(
        own.name,
        arrays[own.name][indices...],
        isnothing(errors) ? nothing : errors[indices...],
        (; (axis => arrays[axis][index] for (axis, index) in kept)...),
        (; (axis => described[axis].unit for (axis, _) in kept)...),
        own.unit,
        own.meaning,
    )
end

function variable(archive::Archive, name::Name; case::Name=only_case(archive), options...)::Variable
    return variable(archive, case, name; options...)
end

"""
    Fermisea.variables(archive, case=the first)

Returns the names of the variables of a case.
"""
variables(archive::Archive, case::Name=first(archive.cases))::Vector{String} = contents(locate(archive), string(case))["variables"]

function only_case(archive::Archive)::String
    length(archive.cases) == 1 && return only(archive.cases)
    throw(ArgumentError("name one of the $(length(archive.cases)) cases and a variable, as in $(repr(first(archive.cases))), \"z\""))
end

position(::Field, ::Vector, ::Colon)::Colon = Colon()

function position(axis::Field, coordinates::Vector, wanted::Union{AbstractVector,Tuple})::Vector{Int}
    return [position(axis, coordinates, each) for each in wanted]
end

function position(axis::Field, coordinates::Vector, wanted::Key)::Int
    index = findfirst(coordinate -> matches(coordinate, wanted), coordinates)
    return isnothing(index) ? throw(absent("the axis $(axis.name)", axis.unit, coordinates, wanted)) : index
end

matches(coordinate::Float64, wanted::Real)::Bool = isapprox(coordinate, decimal(wanted); rtol=1e-9)  # a converted grid has ten digits
matches(coordinate::Union{String,Float64}, wanted::Key)::Bool = coordinate == spell(wanted)
