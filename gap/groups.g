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

# The record of a group on its canonical generators.
Symnpa.Reduced := {group, degree} -> rec(
    generators := List(Symnpa.CanonicalGenerators(group), g -> Symnpa.Images(g, degree)),
    order := Size(group));

Symnpa.Exported.Order := data -> Symnpa.Size(Symnpa.Group(data));

Symnpa.Exported.Contains := data -> Symnpa.Perm(data.element) in Symnpa.Group(data);

Symnpa.Exported.Reduced := data -> Symnpa.Reduced(Symnpa.Group(data), data.degree);

Symnpa.Exported.Intersection := data -> Symnpa.Reduced(
    Intersection(Symnpa.Group(data), Symnpa.Group(data.other)), data.degree);

# The stabiliser of point 0 in another action, which `action` gives for each generator.
Symnpa.Exported.Stabiliser := function(data)
    local group, action;
    group := Symnpa.Group(data);
    action := List(data.action, Symnpa.Perm);
    Symnpa.Size(group);
    return Symnpa.Reduced(
        Stabilizer(group, [1 .. Length(data.action[1])], 1, GeneratorsOfGroup(group), action),
        data.degree);
end;
