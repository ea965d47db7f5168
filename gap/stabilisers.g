# Stabilisers of points, for the search for an orbit's least word.

# Generators and the order of the subgroup that fixes each of `points`.
Symnpa.Exported.PointwiseStabiliser := function(data)
    local stabiliser;
    stabiliser := Stabilizer(Symnpa.Group(data), data.points + 1, OnTuples);
    return rec(
        generators := List(GeneratorsOfGroup(stabiliser), g -> Symnpa.Images(g, data.degree)),
        order := Size(stabiliser));
end;
