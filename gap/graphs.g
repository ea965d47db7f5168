# Automorphisms of coloured graphs: by bliss through Digraphs, or else by nauty's dreadnaut.

# Generators of the automorphisms, as lists of images. The colours are 1, 2, ..., all of them used.
Symnpa.BlissAutomorphisms := function(neighbours, colours)
    local group;
    group := AutomorphismGroup(ValueGlobal("DigraphNC")(neighbours), colours);
    return List(GeneratorsOfGroup(group), g -> ListPerm(g, Length(colours)));
end;

# The same from Traces. GRAPE would run dreadnaut on dense graphs, which is far too slow here.
Symnpa.TracesAutomorphisms := function(neighbours, colours)
    local program, cells, vertex, joined, script, output, lines;
    program := Filename(DirectoriesSystemPrograms(), "dreadnaut");
    if program = fail then
        ErrorNoReturn("this GAP needs the Digraphs package, or nauty's dreadnaut on the PATH");
    fi;
    cells := List([1 .. Maximum(colours)], colour -> []);
    for vertex in [1 .. Length(colours)] do
        Add(cells[colours[vertex]], vertex);
    od;
    joined := {lists, separator} -> JoinStringsWithSeparator(
        List(lists, list -> JoinStringsWithSeparator(List(list, STRING_INT), " ")), separator);
    # Traces, no line breaks, generators as lists of images, nothing else, vertices from 1.
    script := Concatenation("At l=0 +a +p -m $=1 n=", String(Length(colours)), " g\n",
        joined(neighbours, ";\n"), ".\nf=[", joined(cells, "|\n"), "] x q\n");
    output := "";
    if Process(DirectoryCurrent(), program, InputTextString(script),
               OutputTextString(output, true), []) <> 0 then
        ErrorNoReturn("dreadnaut failed");
    fi;
    # Each generator has a line "Gen #1: 2 1 3", and a summary such as "; 2 gens;" follows.
    lines := Filtered(SplitString(output, "\n"), line -> StartsWith(line, "Gen"));
    if PositionSublist(output, Concatenation("; ", String(Length(lines)), " gen")) = fail then
        ErrorNoReturn("dreadnaut's output was not understood");
    fi;
    return List(lines, line -> List(SplitString(SplitString(line, ":")[2], "", " "), INT_STRING));
end;

# The automorphisms on the first `degree` vertices. Edge k joins tails[k] and heads[k].
# With `most`, the answer is fail if the group's stabiliser chain would hold more images than that.
# With `arbitrary`, the generators are not made canonical.
Symnpa.Exported.GraphAutomorphisms := function(data)
    local neighbours, tails, heads, k, search, generators, group;
    neighbours := List(data.colours, colour -> []);
    tails := data.tails + 1;
    heads := data.heads + 1;
    for k in [1 .. Length(tails)] do
        Add(neighbours[tails[k]], heads[k]);
        Add(neighbours[heads[k]], tails[k]);
    od;
    search := Symnpa.TracesAutomorphisms;
    if IsPackageLoaded("digraphs") then
        search := Symnpa.BlissAutomorphisms;
    fi;
    generators := Set(search(List(neighbours, Set), data.colours + 1),
                      images -> PermList(images{[1 .. data.degree]}));
    if fail in generators then
        ErrorNoReturn("the first ", data.degree, " vertices are not an invariant set");
    fi;
    if IsBound(data.most) and not IsEmpty(generators) and data.degree * Length(generators)
       * Maximum(List(OrbitsPerms(generators, [1 .. data.degree]), Length)) > 2 * data.most then
        return fail;
    fi;
    group := Group(generators, ());
    if IsBound(data.arbitrary) then
        Symnpa.Size(group);
        return Symnpa.Record(group, data.degree);
    fi;
    return Symnpa.Reduced(group, data.degree);
end;

# The stabiliser of the set `side`, which has the first point of each pair, or fail if its orbit
# is long. The elements that only swap within pairs form a space modulo 2, of which `swaps` is an
# echelon basis, so the orbit is taken modulo that space. Its `next` gives uniform elements.
Symnpa.ModuloSwaps := function(generators, levels, swaps, side)
    local Reduced, sets, elements, queue, g, generator, image, set, place, sample;
    Reduced := function(g)
        local level;
        for level in swaps do
            if not level.orbit[1] / g in side then
                g := g * level.transversal[level.orbit[2]];
            fi;
        od;
        return g;
    end;
    sets := [OnSets(side, ())];
    elements := [()];
    queue := [()];
    for g in queue do
        for generator in generators do
            image := Reduced(g * generator);
            set := OnSets(side, image);
            place := PositionSorted(sets, set);
            if place > Length(sets) or sets[place] <> set then
                Add(sets, set, place);
                Add(elements, image, place);
                Add(queue, image);
            fi;
        od;
        # Backtracking is quick if there are few swaps.
        if Length(queue) > Minimum(2 ^ QuoInt(Length(swaps), 2), QuoInt(10 ^ 7, Length(side))) then
            return fail;
        fi;
    od;
    sample := Symnpa.Sampler(levels);
    return rec(index := Length(queue) * 2 ^ Length(swaps), next := function()
        local g;
        g := Reduced(sample());
        return g / elements[PositionSorted(sets, OnSets(side, g))];
    end);
end;

# The subgroup that keeps the points 0, 2, 4, ... as a set, in a second `action` of the
# generators. That permutes the pairs {0, 1}, {2, 3}, ..., of which there are `pairs`.
Symnpa.Exported.KeepingSides := function(data)
    local n, generators, side, levels, found, Restricted, group;
    n := data.pairs;
    # First come the pairs, then their points, and then the group's own points.
    generators := List([1 .. Length(data.action)], k -> Symnpa.Perm(Concatenation(
        List(data.action[k]{[1, 3 .. 2 * n - 1]}, point -> QuoInt(point, 2)),
        data.action[k] + n, data.generators[k] + 3 * n)));
    side := [n + 1, n + 3 .. 3 * n - 1];
    Restricted := g -> PermList(OnTuples([3 * n + 1 .. 3 * n + data.degree], g) - 3 * n);
    levels := Symnpa.LongLevels(generators, data.order);
    found := Symnpa.ModuloSwaps(
        generators, levels, Filtered(levels, level -> level.orbit[1] in side), side);
    if found <> fail then
        group := Symnpa.SampledGroup({} -> Restricted(found.next()), data.order / found.index);
    else
        found := Group(generators, ());
        StabChain(found, rec(size := data.order));
        found := Stabilizer(found, side, OnSets);
        group := Group(List(GeneratorsOfGroup(found), Restricted), ());
        SetSize(group, Size(found));
    fi;
    return Symnpa.Reduced(group, data.degree);
end;
