# Prints, as TOML, every table and variable of the archives that are given, in the units of the first argument.

using Fermisea
import TOML

plain(values::AbstractArray)::Vector = vec(coalesce.(values, NaN))
plain(value::Union{Real,String})::Vector = [value]

function described(v::Fermisea.Variable)::Dict
    found = Dict("values" => plain(v.values), "unit" => v.unit, "meaning" => v.meaning, "dims" => [string.(keys(v.axes))...])
    isnothing(v.errors) || (found["errors"] = plain(v.errors))
    return merge(found, Dict("axes" => Dict(pairs(v.axes))))
end

function dump_archive(archive::Fermisea.Archive, units::String)::Dict
    tables = Dict(name => Dict(pairs(map(plain, table(archive, name; units)))) for name in archive.tables)
    column_units = Dict(name => Dict(pairs(map(c -> c.unit, Fermisea.columns(archive, name; units)))) for name in archive.tables)
    cases = Dict(
        case => Dict(name => described(variable(archive, case, name; units)) for name in Fermisea.variables(archive, case)) for
        case in archive.cases
    )
    return Dict("tables" => tables, "units" => column_units, "cases" => cases)
end

TOML.print(Dict(folder => dump_archive(Fermisea.open(folder), ARGS[1]) for folder in ARGS[2:end]))
