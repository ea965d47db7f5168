# Permutation groups, to and from Python, where a permutation is its list of 0-based images.

Symnpa.Perm := images -> PermList(images + 1);

Symnpa.Images := {perm, degree} -> ListPerm(perm, degree) - 1;

# The group of a record with `generators` and, if it is known, `order`.
Symnpa.Group := function(data)
    local group;
    group := GroupWithGenerators(List(data.generators, Symnpa.Perm), ());
    if data.order <> fail then
        SetSize(group, data.order);
    fi;
    return group;
end;

# The record of a group on the generators that it happens to have.
Symnpa.Record := {group, degree} -> rec(
    generators := List(GeneratorsOfGroup(group), g -> Symnpa.Images(g, degree)),
    order := Size(group),
    arbitrary := true);

# The record of a group on its canonical generators.
Symnpa.Reduced := {group, degree} -> rec(
    generators := List(Symnpa.CanonicalGenerators(group), g -> Symnpa.Images(g, degree)),
    order := Size(group));

Symnpa.Exported.Order := data -> Symnpa.Size(Symnpa.Group(data));

Symnpa.Exported.Contains := function(data)
    local group, g, level;
    group := Symnpa.Group(data);
    g := Symnpa.Perm(data.element);
    Symnpa.Size(group);
    if not Symnpa.IsHuge(group) then
        return g in group;
    fi;
    for level in Symnpa.Levels(group) do
        if IsBound(level.transversal[level.orbit[1] ^ g]) then
            g := g * level.transversal[level.orbit[1] ^ g];
        fi;
    od;
    return g = ();
end;

Symnpa.Exported.Reduced := data -> Symnpa.Reduced(Symnpa.Group(data), data.degree);

Symnpa.Exported.Intersection := data -> Symnpa.Reduced(
    Intersection(Symnpa.Group(data), Symnpa.Group(data.other)), data.degree);
