# Descriptions of groups in GAP's notation. They get rougher as the group grows, and stay true.

# The composition factors with their multiplicities, such as "A5^2, C2^3".
Symnpa.CompositionFactors := function(group)
    local series, names;
    series := CompositionSeries(group);
    names := List([2 .. Length(series)], function(k)
        local size, type;
        size := Size(series[k - 1]) / Size(series[k]);
        if IsPrimeInt(size) then
            return [-size, Concatenation("C", String(size))];
        fi;
        # The order settles the type of all simple groups but a few.
        type := IsomorphismTypeInfoFiniteSimpleGroup(size);
        if not IsBound(type.shortname) then
            type := IsomorphismTypeInfoFiniteSimpleGroup(series[k - 1] / series[k]);
        fi;
        return [-size, type.shortname];
    end);
    return JoinStringsWithSeparator(List(Collected(names), function(pair)
        if pair[2] = 1 then
            return pair[1][2];
        fi;
        return Concatenation(pair[1][2], "^", String(pair[2]));
    end), ", ");
end;

# A name; or "N . Q" for a nilpotent characteristic subgroup N and its quotient Q; or fail.
Symnpa.Description := function(group)
    local size, normal, parts;
    size := Size(group);
    if IsAbelian(group) then
        return StructureDescription(group);
    elif size > 10 ^ 18 then
        return fail;
    elif size < 256 or size < 1000 and not IsPrimePowerInt(size) and size mod 128 <> 0 then
        return StructureDescription(SmallGroup(IdGroup(group)));
    elif IsNilpotentGroup(group) then
        normal := DerivedSubgroup(group);
    else
        normal := FittingSubgroup(group);
    fi;
    if IsTrivial(normal) then
        if IsSymmetricGroup(group) then
            return Concatenation("S", String(SymmetricDegree(group)));
        elif IsSimpleGroup(group) then
            return IsomorphismTypeInfoFiniteSimpleGroup(group).shortname;
        fi;
        return fail;
    fi;
    parts := [Symnpa.Description(normal), Symnpa.Description(group / normal)];
    if fail in parts then
        return fail;
    fi;
    return JoinStringsWithSeparator(List(parts, function(part)
        if ' ' in part then
            return Concatenation("(", part, ")");
        fi;
        return part;
    end), " . ");
end;

Symnpa.Exported.Description := data -> Symnpa.Description(Symnpa.Group(data));

Symnpa.Exported.CompositionFactors := data -> Symnpa.CompositionFactors(Symnpa.Group(data));
