"""
    table(archive, name; columns, units=:fermi, column=value...)

Returns a table as a `NamedTuple` of vectors, which `DataFrame` takes. A value that does not exist is `missing`.

Any other keyword keeps the rows that have that value, or one of a list, in a column. It and `columns` may also name the columns of
the table `cases`. With `units=:ev` or `:mev` the values, and those that select, are in that unit and in ångström.

    table(archive, "quasiparticles"; branch="qp", k=[0, 0.5], columns=[:k, :energy])
"""
function table(archive::Archive, name::Name; columns::Choice=[], units::Name=:fermi, selection...)::NamedTuple
    isempty(selection) && return first(read_table(archive, name, listed(columns), units, []))
    wanted = isempty(listed(columns)) ? collect(keys(Fermisea.columns(archive, name))) : Symbol.(listed(columns))
    conditions = ["--where=$column=$(join(spell.(listed(choice)), ','))" for (column, choice) in selection]
    rows, _ = read_table(archive, name, union(wanted, keys(selection)), units, conditions)
    # A value that selects nothing may only be at odds with another condition. If no row at all has it, it is a slip.
    for (column, choice) in selection, key in listed(choice)
        holds(rows[column], key) && continue
        (all_cells,), (field,) = read_table(archive, name, [column], units, [])
        holds(all_cells, key) || throw(absent("the column $column", field.unit, all_cells, key))
    end
    return rows[unique(wanted)]
end

"""
    Fermisea.columns(archive, name; units=:fermi)

Returns the `unit` and the `meaning` of each column of a table: `Fermisea.columns(archive, "peaks").energy.unit`.
"""
function columns(archive::Archive, name::Name; units::Name=:fermi)::NamedTuple
    _, fields = read_table(archive, name, [], units, ["--where=case=none"])  # no case has that name
    return (; (field.name => (; field.unit, field.meaning) for field in fields)...)
end

function read_table(archive::Archive, name::Name, columns::Vector, units::Name, conditions::Vector)::Tuple{NamedTuple,Vector{Field}}
    flags = ["--format=raw", "--units=$units", ("--columns=$column" for column in columns)..., conditions...]
    io = inspect("table", locate(archive), string(name), flags...)
    fields = read_header(io)
    cells = [field.type == String ? String[] : Float64[] for field in fields]
    while !eof(io)
        foreach(column -> push!(column, read_value(io, eltype(column))), cells)
    end
    return (; (field.name => typed(column, field.type) for (field, column) in zip(fields, cells))...), fields
end

holds(cells::Vector, key::Real)::Bool = any(==(decimal(key)), skipmissing(cells))
holds(cells::Vector, key::Key)::Bool = lowercase(spell(key)) in lowercase.(spell.(unique(cells)))

typed(column::Vector{String}, ::Type{String})::Vector{String} = column

function typed(column::Vector{Float64}, ::Type{T})::Vector where {T<:Real}
    return any(isnan, column) ? Union{T,Missing}[isnan(x) ? missing : T(x) for x in column] : T.(column)
end
