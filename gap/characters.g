# Character tables, and irreps as matrices.

# Rows of cyclotomics as 0-based positions in a list of the distinct `numbers`. Each of those is
# [n, k, p, q, k, p, q, ...], the sum of p/q E(n)^k in GAP's basis of its smallest field.
Symnpa.Cyclotomics := function(rows)
    local numbers, spelling;
    numbers := Set(Concatenation(rows));
    spelling := function(number)
        local c;
        c := COEFFS_CYC(number);
        return Flat([Length(c), List(PositionsProperty(c, q -> q <> 0),
                                     k -> [k - 1, NumeratorRat(c[k]), DenominatorRat(c[k])])]);
    end;
    return rec(numbers := List(numbers, spelling),
               rows := List(rows, row -> List(row, x -> PositionSorted(numbers, x) - 1)));
end;

# The classes and the irreducible characters, in no particular order. A class is represented by
# its first word if `words` is true, and else by its least element.
Symnpa.Exported.CharacterTable := function(data)
    local group, table, classes, root, least, firsts, ClassOf;
    group := Symnpa.Group(data);
    table := CharacterTable(group);
    classes := ConjugacyClasses(table);
    root := Symnpa.Node(group, data.degree);
    least := List(classes, class -> Symnpa.LeastConjugate(root, Representative(class)));
    if data.words then
        firsts := Symnpa.FirstWords(classes, List(data.generators, Symnpa.Perm));
    else
        firsts := List(least, g -> rec(element := g, word := fail));
    fi;
    ClassOf := images -> Position(least, Symnpa.LeastConjugate(root, Symnpa.Perm(images))) - 1;
    return rec(
        sizes := List(classes, Size),
        representatives := List(firsts, first -> Symnpa.Images(first.element, data.degree)),
        words := List(firsts, first -> first.word),
        located := List(data.elements, ClassOf),
        characters := Symnpa.Cyclotomics(List(Irr(table), ValuesOfClassFunction)),
        indicators := Indicator(table, 2));
end;

# For each irrep, its traces on `elements` and the entries of its matrices for the generators.
#
# GAP multiplies permutations from the left to the right, and we from the right to the left. So
# the matrices are transposed.
Symnpa.Exported.Irreps := function(data)
    local group, generators, elements;
    group := Symnpa.Group(data);
    generators := List(data.generators, Symnpa.Perm);
    elements := List(data.elements, Symnpa.Perm);
    return List(IrreducibleRepresentations(group), irrep -> rec(
        traces := Symnpa.Cyclotomics([List(elements, g -> TraceMat(ImageElm(irrep, g)))]),
        matrices := List(generators,
                         g -> Symnpa.Cyclotomics(TransposedMat(ImageElm(irrep, g))))));
end;
