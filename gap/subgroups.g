# Subgroups for certificates: chains along which to average, and abelian ones to diagonalise.

# A chain of subgroups from 1 up to the group, in small steps.
Symnpa.FineChain := function(group)
    local chain, upper, lower, stabiliser, between;
    chain := [TrivialSubgroup(group)];
    for upper in Reversed(CompositionSeries(group)) do
        lower := Last(chain);
        between := [upper];
        stabiliser := upper;
        while Size(Last(between)) > Size(lower) and not IsPrimeInt(Size(upper) / Size(lower)) do
            stabiliser := Stabilizer(stabiliser, SmallestMovedPoint(stabiliser));
            Add(between, ClosureGroup(lower, stabiliser));
        od;
        for stabiliser in Reversed(between) do
            if Size(stabiliser) > Size(Last(chain)) then
                Add(chain, stabiliser);
            fi;
        od;
    od;
    return chain;
end;

# Lists of elements such that the mean over the identity and each list, taken in turn, is the
# mean over the group, for whatever the elements of `fixed` already keep.
Symnpa.Exported.AveragingStages := function(data)
    local group, chain;
    group := Symnpa.Group(data);
    chain := [Subgroup(group, List(data.fixed, Symnpa.Perm)), group];
    if Size(group) > 4 * Size(chain[1]) then
        chain := Symnpa.FineChain(group);
    fi;
    return Filtered(
        List([2 .. Length(chain)], k -> List(
            Filtered(AsList(RightTransversal(chain[k], chain[k - 1])), g -> not g in chain[k - 1]),
            g -> Symnpa.Images(g, data.degree))),
        stage -> not IsEmpty(stage));
end;

# An abelian subgroup that random elements no longer extend, with only involutions if `real`.
Symnpa.GrownAbelian := function(group, abelian, real)
    local centraliser, candidates;
    centraliser := Centralizer(group, abelian);
    while true do
        candidates := List([1 .. 20], k -> Random(centraliser));
        if real then
            candidates := List(
                Filtered(candidates, g -> IsEvenInt(Order(g))), g -> g ^ (Order(g) / 2));
        fi;
        candidates := Filtered(candidates, g -> not g in abelian);
        if IsEmpty(candidates) then
            return abelian;
        fi;
        SortBy(candidates, Order);
        abelian := ClosureGroup(abelian, Last(candidates));
        centraliser := Centralizer(centraliser, Last(candidates));
    od;
end;

# A large abelian subgroup, generators of its normaliser, and elements that invert all of it.
Symnpa.Exported.AbelianSubgroup := function(data)
    local group, starts, found, generators, inverters, inverter, centraliser, images;
    group := Symnpa.Group(data);
    starts := [TrivialSubgroup(group), Centre(FittingSubgroup(group))];
    if data.real then
        starts := [starts[1]];
    fi;
    found := ListX(starts, [1 .. 3], {start, k} -> Symnpa.GrownAbelian(group, start, data.real));
    SortBy(found, abelian -> [-Size(abelian), Exponent(abelian)]);
    generators := IndependentGeneratorsOfAbelianGroup(found[1]);
    if IsCyclic(found[1]) and not IsEmpty(generators) then
        generators := [Product(generators)];
    fi;
    inverters := [];
    if ForAny(generators, g -> Order(g) > 2) then
        inverter := RepresentativeAction(group, generators, List(generators, Inverse), OnTuples);
        if inverter <> fail then
            centraliser := Centralizer(group, found[1]);
            inverters := Set([1 .. 8], k -> inverter * Random(centraliser));
        fi;
    fi;
    images := elements -> List(elements, g -> Symnpa.Images(g, data.degree));
    return rec(
        generators := images(generators),
        normaliser := images(GeneratorsOfGroup(Normalizer(group, found[1]))),
        inverters := images(inverters));
end;
