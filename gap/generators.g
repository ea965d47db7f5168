# A small generating set that depends only on the group as a set of permutations.
#
# Every choice is made by the order of points and by a random source of our own, and every test
# is exact, or as good as exact where the base is long. So neither the given generators nor GAP's
# version and random state have a say.

# Sorts plain elements first: those of small order, then those that move few points.
Symnpa.Plainness := g -> [Order(g), NrMovedPoints(g), g];

# The levels of the stabiliser chain whose base is the smallest in lexicographic order.
Symnpa.Levels := function(group)
    local chain, levels;
    if Symnpa.IsHuge(group) then
        return Symnpa.LongLevels(GeneratorsOfGroup(group), Size(group));
    fi;
    chain := MinimalStabChain(group);
    levels := [];
    while not IsEmpty(chain.generators) do
        if Length(chain.orbit) > 1 then
            Add(levels, chain);
        fi;
        chain := chain.stabilizer;
    od;
    return levels;
end;

# The element whose image of the k-th base point is choose(k, the images that are possible).
Symnpa.ChosenElement := function(levels, choose)
    local element, k, image;
    element := ();
    for k in [1 .. Length(levels)] do
        image := choose(k, Set(OnTuples(levels[k].orbit, element)));
        element := LeftQuotient(InverseRepresentative(levels[k], image / element), element);
    od;
    return element;
end;

# A function that gives uniformly distributed elements, the same ones on every run.
Symnpa.Sampler := function(levels)
    local state, choose;
    state := 1;
    choose := function(k, images)
        state := (6364136223846793005 * state + 1442695040888963407) mod 2 ^ 64;
        return images[QuoInt(state * Length(images), 2 ^ 64) + 1];
    end;
    return {} -> Symnpa.ChosenElement(levels, choose);
end;

# The element that sends one level's base point to `image`, and fixes what it can of the others.
Symnpa.StrongGenerator := function(levels, first, image)
    local element, level, point;
    element := InverseRepresentative(levels[first], image) ^ -1;
    for level in levels{[first + 1 .. Length(levels)]} do
        point := level.orbit[1] / element;
        if not IsBound(level.transversal[point]) then
            point := Minimum(OnTuples(level.orbit, element)) / element;
        fi;
        if point <> level.orbit[1] then
            element := LeftQuotient(InverseRepresentative(level, point), element);
        fi;
    od;
    return element;
end;

# Strong generators that fix as many base points as they can, from the bottom of the chain up.
Symnpa.StrongGenerators := function(levels)
    local generators, level, base, missing;
    generators := [];
    for level in Reversed([1 .. Length(levels)]) do
        base := levels[level].orbit[1];
        missing := Difference(levels[level].orbit, [base]);
        while not IsEmpty(missing) do
            Add(generators, Symnpa.StrongGenerator(levels, level, missing[1]));
            SubtractSet(missing, OrbitPerms(generators, base));
        od;
    od;
    return generators;
end;

# Whether some elements of `group` generate it.
Symnpa.Generate := function(elements, group)
    local points, subgroup;
    points := MovedPoints(group);
    if Length(OrbitsPerms(elements, points))
       > Length(OrbitsPerms(GeneratorsOfGroup(group), points)) then
        return false;
    elif Symnpa.IsHuge(group) then
        return Symnpa.LevelsSize(Symnpa.LongLevels(elements, Size(group))) = Size(group);
    fi;
    subgroup := Group(elements, ());
    return SizeStabChain(StabChainOp(subgroup, rec(limit := Size(group)))) = Size(group);
end;

# `generators` without those that the others make, the last ones dropped first.
Symnpa.Irredundant := function(generators, group, fewest)
    local k, others;
    for k in Reversed([1 .. Length(generators)]) do
        others := generators{Difference([1 .. Length(generators)], [k])};
        if Length(others) >= fewest and Symnpa.Generate(others, group) then
            generators := others;
        fi;
    od;
    return generators;
end;

# Sampled elements that generate the group, as few as `attempts` attempts find; or else `known`.
Symnpa.Fewer := function(known, group, sample, fewest, attempts)
    local count, drawn;
    for count in [fewest .. Minimum(Length(known) - 1, fewest + 4)] do
        drawn := First(List([1 .. attempts], k -> List([1 .. count], j -> sample())),
                       elements -> Symnpa.Generate(elements, group));
        if drawn <> fail then
            return drawn;
        fi;
    od;
    return known;
end;

# `generators`, each replaced by the plainest of a few candidates that can stand in for it.
Symnpa.Plainer := function(generators, group, candidates, attempts)
    local k, plainer, candidate, trial;
    for k in [1 .. Length(generators)] do
        plainer := Filtered(candidates, c -> c < Symnpa.Plainness(generators[k]));
        for candidate in plainer{Set([0 .. Minimum(attempts, Length(plainer)) - 1],
                j -> 1 + Maximum(j, QuoInt(j * Length(plainer), attempts)))} do
            trial := ShallowCopy(generators);
            trial[k] := candidate[3];
            if Symnpa.Generate(trial, group) then
                generators := trial;
                break;
            fi;
        od;
    od;
    return generators;
end;

Symnpa.CanonicalGenerators := function(group)
    local generators, levels, strong, fewest, attempts, sample, candidates;
    if Symnpa.Size(group) = 1 then
        return [];
    elif Size(group) <= 10 ^ 5 and IsCyclic(group) then
        return [Symnpa.CyclicGenerator(GeneratorsOfGroup(group), Size(group))];
    elif Size(group) <= 10 ^ 5 then
        generators := Symnpa.DihedralPair(group);
        if generators <> fail then
            return generators;
        fi;
    fi;
    levels := Symnpa.Levels(group);
    strong := Symnpa.StrongGenerators(levels);
    SortBy(strong, Symnpa.Plainness);
    sample := Symnpa.Sampler(levels);
    attempts := Maximum(3, Minimum(12, QuoInt(200, Length(levels))));
    generators := strong;
    fewest := 2;
    # With a long base, both the abelian quotient and a test of each generator would be slow.
    if Length(levels) <= 20 then
        fewest := Maximum(2, Maximum(List(PrimeDivisors(Size(group)),
            p -> Number(AbelianInvariants(group), q -> q mod p = 0))));
        generators := Symnpa.Irredundant(strong, group, fewest);
    fi;
    if Length(generators) > Maximum(fewest, 3) then
        generators := Symnpa.Fewer(generators, group, sample, fewest, attempts);
        if Length(levels) <= 100 then
            candidates := Concatenation(strong, List([1 .. 4 * attempts], k -> sample()));
            generators := Symnpa.Plainer(
                generators, group, Set(candidates, Symnpa.Plainness), attempts);
        fi;
        if 20 < Length(levels) and Length(levels) <= 100 and Length(generators) < 8 then
            generators := Symnpa.Irredundant(generators, group, fewest);
        fi;
    fi;
    SortBy(generators, g -> [-Order(g), SmallestMovedPoint(g), g]);
    return generators;
end;
