# Automorphisms of coloured graphs: by bliss through Digraphs, or else by nauty through GRAPE.

# Generators of the automorphism group. The colours are 1, 2, ..., all of them used.
Symnpa.GraphGenerators := function(neighbours, colours)
    local size, classes, vertex, graph;
    if IsPackageLoaded("digraphs") then
        graph := ValueGlobal("DigraphNC")(neighbours);
        return GeneratorsOfGroup(AutomorphismGroup(graph, colours));
    fi;
    size := Length(colours);
    classes := List([1 .. Maximum(colours)], colour -> []);
    for vertex in [1 .. size] do
        Add(classes[colours[vertex]], vertex);
    od;
    graph := rec(isGraph := true, order := size, group := Group(()), adjacencies := neighbours,
                 representatives := [1 .. size], schreierVector := -[1 .. size]);
    return GeneratorsOfGroup(ValueGlobal("AutGroupGraph")(graph, classes));
end;

# The automorphisms on the first `degree` vertices. Edge k joins tails[k] and heads[k].
Symnpa.Exported.GraphAutomorphisms := function(data)
    local neighbours, tails, heads, k, generators;
    neighbours := List(data.colours, colour -> []);
    tails := data.tails + 1;
    heads := data.heads + 1;
    for k in [1 .. Length(tails)] do
        Add(neighbours[tails[k]], heads[k]);
        Add(neighbours[heads[k]], tails[k]);
    od;
    generators := Symnpa.GraphGenerators(List(neighbours, Set), data.colours + 1);
    generators := Set(generators, g -> PermList(OnTuples([1 .. data.degree], g)));
    if fail in generators then
        ErrorNoReturn("the first ", data.degree, " vertices are not an invariant set");
    fi;
    return Symnpa.Reduced(Group(generators, ()), data.degree);
end;
