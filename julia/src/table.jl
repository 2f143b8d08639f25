"""
    table(archive, name; columns, units=:fermi, column=value...)

Returns a table as a `NamedTuple` of vectors, which `DataFrame` takes. A value that does not exist is `missing`.

Any other keyword keeps the rows that have that value, or one of a list, in a column. It and `columns` may also name the columns of
the table `cases`. With `units=:ev` or `:mev` the values, and those that select, are in that unit and in ångström.

    table(archive, "quasiparticles"; branch="qp", k=[0, 0.5], columns=[:k, :energy], units=:ev)
"""
function table(archive::Archive, name::Name; columns::Choice=[], units::Name=:fermi, selection...)::NamedTuple
    conditions = ["--where=$column=$(join(spell.(listed(choice)), ','))" for (column, choice) in selection]
    io = print_table(archive, name, columns, units, conditions)
    fields = read_header(io)
    cells = [field.type == String ? String[] : Float64[] for field in fields]
    while !eof(io)
        foreach(column -> push!(column, read_value(io, eltype(column))), cells)
    end
    isempty(cells[1]) && !isempty(selection) && @warn "No row of $name has $(NamedTuple(selection))"
    return (; (field.name => typed(column, field.type) for (field, column) in zip(fields, cells))...)
end

"""
    Fermisea.columns(archive, name; units=:fermi)

Returns the `unit` and the `meaning` of each column of a table: `Fermisea.columns(archive, "peaks").energy.unit`.
"""
function columns(archive::Archive, name::Name; units::Name=:fermi)::NamedTuple
    fields = read_header(print_table(archive, name, [], units, ["--where=case=none"]))  # no case has that name
    return (; (field.name => (; field.unit, field.meaning) for field in fields)...)
end

function print_table(archive::Archive, name::Name, columns::Choice, units::Name, conditions::Vector)::IO
    flags = ["--format=raw", "--units=$units", ("--columns=$column" for column in listed(columns))..., conditions...]
    return inspect("table", locate(archive), string(name), flags...)
end

spell(value::Real)::String = string(Float64(value))
spell(value::Name)::String = string(value)

typed(column::Vector{String}, ::Type{String})::Vector{String} = column

function typed(column::Vector{Float64}, ::Type{T})::Vector where {T<:Real}
    return any(isnan, column) ? Union{T,Missing}[isnan(x) ? missing : T(x) for x in column] : T.(column)
end
