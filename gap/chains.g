# Stabiliser chains with a long base, as interchangeable settings or operators give.
#
# GAP's own take minutes there. These keep every coset representative, so that sifting an element
# costs one product a level, and they grow by sifting random elements.

# Whether a group with about so many levels is better served here than by GAP's chains.
Symnpa.IsLong := length -> length > 16;

# The same for a group that knows its size.
Symnpa.IsHuge := group -> Symnpa.IsLong(LogInt(Size(group), 4));

# A function that gives nearly uniform elements, by product replacement with an accumulator.
Symnpa.Shaker := function(generators)
    local slots, product, next, k;
    product := ();
    if not IsEmpty(generators) then
        product := One(generators[1]);
    fi;
    slots := Concatenation(generators, ListWithIdenticalEntries(10, product));
    next := function()
        local i, j;
        i := Random(GlobalMersenneTwister, 1, Length(slots));
        j := 1 + (i + Random(GlobalMersenneTwister, 0, Length(slots) - 2)) mod Length(slots);
        slots[i] := slots[i] * slots[j];
        product := product * slots[i];
        return product;
    end;
    for k in [1 .. 30 * Length(slots)] do
        next();
    od;
    return next;
end;

# Give a level one more generator, and close its orbit.
Symnpa.ExtendLevel := function(level, g)
    local k, h, image;
    Add(level.generators, g);
    k := 0;
    while k < Length(level.orbit) do
        k := k + 1;
        for h in level.generators do
            image := level.orbit[k] / h;
            if not IsBound(level.transversal[image]) then
                level.transversal[image] := h * level.transversal[level.orbit[k]];
                Add(level.orbit, image);
            fi;
        od;
    od;
end;

# Extend each level by the generators of later ones that leave its orbit. Whether there was none.
Symnpa.AreNested := function(levels)
    local later, nested, level, orbit, g;
    later := [];
    nested := true;
    for level in Reversed(levels) do
        orbit := Set(level.orbit);
        for g in later do
            if OnSets(orbit, g) <> orbit then
                Symnpa.ExtendLevel(level, g);
                orbit := Set(level.orbit);
                nested := false;
            fi;
        od;
        Append(later, level.generators);
    od;
    return nested;
end;

Symnpa.LevelsSize := levels -> Product(levels, level -> Length(level.orbit));

# The levels of the chain whose base is the smallest in lexicographic order.
#
# They are complete for certain if they reach `limit`, a bound on the order or infinity. Otherwise
# they are nested, so that if they were incomplete, at most half of the elements would sift through
# them; and 50 random ones in a row did.
Symnpa.LongLevels := function(generators, limit)
    local levels, size, Sifts, next, streak;
    levels := [];
    size := 1;
    Sifts := function(g)
        local base, level;
        while g <> () do
            base := SMALLEST_MOVED_POINT_PERM(g);
            if not IsBound(levels[base]) then
                levels[base] := rec(
                    orbit := [base], transversal := [], generators := [], identity := ());
                levels[base].transversal[base] := ();
            fi;
            level := levels[base];
            if not IsBound(level.transversal[base ^ g]) then
                size := size / Length(level.orbit);
                Symnpa.ExtendLevel(level, g);
                size := size * Length(level.orbit);
                return false;
            fi;
            g := g * level.transversal[base ^ g];
        od;
        return true;
    end;
    next := Symnpa.Shaker(generators);
    streak := 0;
    while size < limit do
        if not Sifts(next()) then
            streak := 0;
        elif streak < 50 then
            streak := streak + 1;
        elif ForAll(generators, Sifts) and Symnpa.AreNested(Compacted(levels)) then
            break;
        else
            size := Symnpa.LevelsSize(Compacted(levels));
            streak := 0;
        fi;
    od;
    return Compacted(levels);
end;

# The order of a group: by GAP's proved chain, unless a random one shows that the base is long.
Symnpa.Size := function(group)
    local levels;
    if not HasSize(group) and Symnpa.IsLong(NrMovedPoints(group))
       and (NrMovedPoints(group) <= 2000 or Symnpa.IsLong(Length(GeneratorsOfGroup(group)))) then
        levels := Symnpa.LongLevels(GeneratorsOfGroup(group), infinity);
        if Symnpa.IsLong(Length(levels)) then
            SetSize(group, Symnpa.LevelsSize(levels));
        fi;
    fi;
    return Size(group);
end;

# A group of this size, on as few of its uniform elements from `next` as happen to generate it.
Symnpa.SampledGroup := function(next, size)
    local generators, group;
    generators := [];
    while Symnpa.LevelsSize(Symnpa.LongLevels(generators, size)) < size do
        Append(generators, List([1 .. Maximum(6, Length(generators))], k -> next()));
    od;
    group := Group(generators, ());
    SetSize(group, size);
    return group;
end;
