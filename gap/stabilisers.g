# Stabilisers. In a huge group they come from random elements, since their order is known.

# The subgroup of a huge group that fixes each of `points`.
Symnpa.HugePointwise := function(group, points)
    local first, levels, sample;
    points := DuplicateFreeList(points);
    first := MappingPermListList(points, [1 .. Length(points)]);
    levels := Filtered(Symnpa.LongLevels(OnTuples(GeneratorsOfGroup(group), first), Size(group)),
                       level -> level.orbit[1] > Length(points));
    sample := Symnpa.Sampler(levels);
    return Symnpa.SampledGroup({} -> sample() ^ (first ^ -1), Symnpa.LevelsSize(levels));
end;

# The stabiliser of point 1 in a huge group, whose generators act on its orbit by `action`.
Symnpa.HugeStabiliser := function(group, action)
    local generators, orbit, leading, point, k, next, fixing;
    generators := GeneratorsOfGroup(group);
    orbit := [1];
    leading := [()];
    for point in orbit do
        for k in [1 .. Length(action)] do
            if not IsBound(leading[point ^ action[k]]) then
                leading[point ^ action[k]] := leading[point] * generators[k];
                Add(orbit, point ^ action[k]);
            fi;
        od;
    od;
    next := Symnpa.Shaker(ListN(generators, action, {g, h} -> DirectProductElement([g, h])));
    fixing := pair -> pair[1] / leading[1 ^ pair[2]];
    return Symnpa.SampledGroup({} -> fixing(next()), Size(group) / Length(orbit));
end;

# Generators and the order of the subgroup that fixes each of `points`.
Symnpa.Exported.PointwiseStabiliser := function(data)
    local group, stabiliser;
    group := Symnpa.Group(data);
    Symnpa.Size(group);
    if Symnpa.IsHuge(group) then
        stabiliser := Symnpa.HugePointwise(group, data.points + 1);
    else
        stabiliser := Stabilizer(group, data.points + 1, OnTuples);
    fi;
    return Symnpa.Record(stabiliser, data.degree);
end;

# The stabiliser of point 0 in another action, which `action` gives for each generator.
# In the largest groups, canonical generators would cost far more than the stabiliser itself.
Symnpa.Exported.Stabiliser := function(data)
    local group, action;
    group := Symnpa.Group(data);
    action := List(data.action, Symnpa.Perm);
    Symnpa.Size(group);
    if Size(group) > 10 ^ 50 then
        return Symnpa.Record(Symnpa.HugeStabiliser(group, action), data.degree);
    elif Symnpa.IsHuge(group) then
        return Symnpa.Reduced(Symnpa.HugeStabiliser(group, action), data.degree);
    fi;
    return Symnpa.Reduced(
        Stabilizer(group, [1 .. Length(data.action[1])], 1, GeneratorsOfGroup(group), action),
        data.degree);
end;
