# Conjugacy classes, with representatives and an order that do not depend on GAP's choices.

# A node in a tree of point stabilisers. least[p] takes p to the least point of its orbit.
Symnpa.Node := function(group, degree)
    local node, start, point, g;
    node := rec(group := group, least := [], orbits := [], children := []);
    for start in [1 .. degree] do
        if not IsBound(node.least[start]) then
            node.least[start] := ();
            node.orbits[start] := [start];
            for point in node.orbits[start] do
                for g in GeneratorsOfGroup(group) do
                    if not IsBound(node.least[point ^ g]) then
                        node.least[point ^ g] := LeftQuotient(g, node.least[point]);
                        Add(node.orbits[start], point ^ g);
                    fi;
                od;
            od;
        fi;
    od;
    return node;
end;

# The node of the stabiliser of `point`, which is the least of its orbit.
Symnpa.Child := function(node, point)
    if Length(node.orbits[point]) = 1 then
        return node;
    elif not IsBound(node.children[point]) then
        node.children[point] := Symnpa.Node(Stabilizer(node.group, point), Length(node.least));
    fi;
    return node.children[point];
end;

# The lexicographically least conjugate of g, found image by image without listing the class.
Symnpa.LeastConjugate := function(node, g)
    local candidates, point, image;
    candidates := [g];
    for point in [1 .. Length(node.least)] do
        if IsTrivial(node.group) then
            break;
        fi;
        candidates := SetX(candidates, node.orbits[point], {c, q} -> c ^ node.least[q]);
        node := Symnpa.Child(node, point);
        candidates := List(candidates, c -> c ^ node.least[point ^ c]);
        image := Minimum(List(candidates, c -> point ^ c));
        candidates := Set(Filtered(candidates, c -> point ^ c = image));
        node := Symnpa.Child(node, image);
    od;
    return Minimum(candidates);
end;

# For each class, its first element in the order of words in `generators`, with that word.
# A word lists 0-based generators, of which the last acts first.
Symnpa.FirstWords := function(classes, generators)
    local elements, numbers, k, words, queue, firsts, at, next;
    elements := Concatenation(List(classes, AsList));
    numbers := Concatenation(
        List([1 .. Length(classes)], k -> ListWithIdenticalEntries(Size(classes[k]), k)));
    SortParallel(elements, numbers);
    words := [[]];
    queue := [1];
    firsts := [];
    for at in queue do
        if not IsBound(firsts[numbers[at]]) then
            firsts[numbers[at]] := rec(element := elements[at], word := words[at]);
        fi;
        for k in [1 .. Length(generators)] do
            next := PositionSorted(elements, generators[k] * elements[at]);
            if not IsBound(words[next]) then
                words[next] := Concatenation(words[at], [k - 1]);
                Add(queue, next);
            fi;
        od;
    od;
    return firsts;
end;

# The least elements of the classes that `draws` canonical random elements and their powers meet,
# or of about `most` of them.
Symnpa.Exported.SampledClasses := function(data)
    local group, sample, root, found, k, g;
    group := Symnpa.Group(data);
    sample := Symnpa.Sampler(Symnpa.Levels(group));
    root := Symnpa.Node(group, data.degree);
    found := [];
    for k in [1 .. data.draws] do
        g := Symnpa.LeastConjugate(root, sample());
        if not g in found then
            UniteSet(found, List(DivisorsInt(Order(g)), d -> Symnpa.LeastConjugate(root, g ^ d)));
        fi;
        if Length(found) >= data.most then
            break;
        fi;
    od;
    return List(found, g -> Symnpa.Images(g, data.degree));
end;

# The number of classes, or fail if a cheap lower bound on it is already over `most`.
Symnpa.Exported.ClassCount := function(data)
    local group;
    group := Symnpa.Group(data);
    if Size(Centre(group)) > data.most or Product(AbelianInvariants(group)) > data.most then
        return fail;
    fi;
    return NrConjugacyClasses(group);
end;
