# Descriptions of groups in GAP's notation. They get rougher as the group grows, and stay true.

# Each composition factor of a group as [minus its order, its name].
Symnpa.SeriesFactors := function(group)
    local series;
    series := CompositionSeries(group);
    return List([2 .. Length(series)], function(k)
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
end;

# The same for a group of this size, which is split along orbits and blocks while it is huge.
Symnpa.Factors := function(generators, size)
    local group, primes, points, parts, images, n, shift, levels, kernel, quotient;
    primes := Factors(size);
    if Length(Set(primes)) <= 2 then  # Such a group is solvable, by Burnside's theorem.
        return List(Filtered(primes, p -> p > 1), p -> [-p, Concatenation("C", String(p))]);
    fi;
    group := Group(generators);
    SetSize(group, size);
    points := MovedPoints(group);
    n := Length(points);
    if n >= 5 and 2 * size >= Factorial(n) then
        return Concatenation([[-Factorial(n) / 2, Concatenation("A", String(n))]],
                             Symnpa.Factors([], 2 * size / Factorial(n)));
    elif not Symnpa.IsHuge(group) then
        return Symnpa.SeriesFactors(group);
    fi;
    parts := OrbitsPerms(generators, points);
    if Length(parts) > 1 then
        parts := List(Concatenation(parts{[1 .. QuoInt(Length(parts), 2)]}), point -> [point]);
    else
        parts := List(Blocks(group, points), Set);
        if Length(parts) = 1 then
            return Symnpa.SeriesFactors(group);
        fi;
    fi;
    # With the parts as the first points, the levels beyond them are those of the kernel.
    parts := Set(parts);
    n := Length(parts);
    images := List(generators, g -> PermList(List(parts, p -> PositionSorted(parts, OnSets(p, g)))));
    shift := MappingPermListList(points, n + [1 .. Length(points)]);
    levels := Symnpa.LongLevels(ListN(images, generators, {h, g} -> h * g ^ shift), size);
    if Symnpa.LevelsSize(levels) < size then
        return Symnpa.SeriesFactors(group);
    fi;
    kernel := Filtered(levels, level -> level.orbit[1] > n);
    quotient := size / Symnpa.LevelsSize(kernel);
    return Concatenation(
        Symnpa.Factors(images, quotient),
        Symnpa.Factors(Concatenation(List(kernel, level -> level.generators)), size / quotient));
end;

# The composition factors with their multiplicities, such as "A5^2, C2^3".
Symnpa.CompositionFactors := function(group)
    local names;
    names := Symnpa.Factors(GeneratorsOfGroup(group), Symnpa.Size(group));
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
