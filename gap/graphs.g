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
    local neighbours, tails, heads, k, search, generators;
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
    if IsBound(data.arbitrary) then
        return Symnpa.Record(Group(generators, ()), data.degree);
    fi;
    return Symnpa.Reduced(Group(generators, ()), data.degree);
end;

# The subgroup that keeps the points 0, 2, 4, ... as a set, in a second `action` of the
# generators on as many points as `sides`.
Symnpa.Exported.KeepingSides := function(data)
    local both, group, side;
    both := List([1 .. Length(data.action)],
        k -> Symnpa.Perm(Concatenation(data.generators[k], data.action[k] + data.degree)));
    group := Group(both, ());
    StabChain(group, rec(size := data.order));
    side := data.degree + [1, 3 .. data.sides - 1];
    group := Stabilizer(group, side, OnSets);
    return Symnpa.Reduced(Symnpa.Group(rec(order := Size(group), generators := List(
        GeneratorsOfGroup(group), g -> OnTuples([1 .. data.degree], g) - 1))), data.degree);
end;
