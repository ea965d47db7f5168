# Short presentations on given generators.
#
# A relator is a pair [word, power], and a word a list of letters: k for the k-th generator, and
# -k for its inverse.

# A cyclically reduced word as a power of the least of its rotations and their inverses.
Symnpa.LeastSpelling := function(word, Inverted)
    local n, period, spellings;
    n := Length(word);
    period := First(DivisorsInt(n), p -> word{[p + 1 .. n]} = word{[1 .. n - p]});
    word := word{[1 .. period]};
    spellings := ListX([word, List(Reversed(word), Inverted)], [1 .. period],
                       {w, k} -> Concatenation(w{[k .. period]}, w{[1 .. k - 1]}));
    SortBy(spellings, w -> [Number(w, IsNegInt), List(w, k -> [AbsInt(k), k < 0])]);
    return [spellings[1], n / period];
end;

# A word that is 1 as a relator, with no inverse of an involution; fail if nothing is left of it.
Symnpa.Relator := function(generators, word)
    local Inverted, reduced, letter;
    Inverted := function(letter)
        if Order(generators[AbsInt(letter)]) <= 2 then
            return AbsInt(letter);
        fi;
        return -letter;
    end;
    reduced := [];
    for letter in word do
        if not IsEmpty(reduced) and Last(reduced) = Inverted(letter) then
            Remove(reduced);
        else
            Add(reduced, Inverted(-letter));
        fi;
    od;
    while Length(reduced) > 1 and reduced[1] = Inverted(Last(reduced)) do
        reduced := reduced{[2 .. Length(reduced) - 1]};
    od;
    if IsEmpty(reduced) then
        return fail;
    fi;
    return Symnpa.LeastSpelling(reduced, Inverted);
end;

# Relators that hold: the powers of short words, and the words for which two short ones agree.
Symnpa.ShortRelators := function(generators, count)
    local letters, words, elements, seen, relators, at, letter, word, element, known;
    letters := Concatenation([1 .. Length(generators)],
        -PositionsProperty(generators, g -> Order(g) > 2));
    words := [[]];
    elements := [()];
    seen := NewDictionary((), true);
    AddDictionary(seen, (), []);
    relators := [];
    at := 0;
    while at < Length(words) and Length(relators) < count and Length(words) < 20000 do
        at := at + 1;
        for letter in letters do
            word := Concatenation(words[at], [letter]);
            element := elements[at] * generators[AbsInt(letter)] ^ SignInt(letter);
            known := LookupDictionary(seen, element);
            if known = fail then
                AddDictionary(seen, element, word);
                Add(words, word);
                Add(elements, element);
                if Length(words) <= count / 2 then
                    AddSet(relators, Symnpa.Relator(generators,
                        Concatenation(ListWithIdenticalEntries(Order(element), word))));
                fi;
            else
                AddSet(relators, Symnpa.Relator(generators, Concatenation(word, -Reversed(known))));
            fi;
        od;
    od;
    return relators;
end;

# Whether relators that hold in a group of order `size` are seen to define it, by a bounded
# enumeration of the cosets of the first generator, whose order they fix.
Symnpa.Define := function(relators, generators, size)
    local free, letters, words, index, table;
    free := FreeGroup(Length(generators));
    letters := GeneratorsOfGroup(free);
    words := List(relators, r -> AssocWordByLetterRep(FamilyObj(letters[1]), r[1]) ^ r[2]);
    index := size / Order(generators[1]);
    table := CosetTableFromGensAndRels(letters, words, [letters[1]]
                                       : max := 8 * index + 2000, silent := true);
    return table <> fail and Length(table[1]) = index;
end;

# The first few of `relators` that are enough, without those that the others imply.
Symnpa.Needed := function(relators, Enough)
    local count, k, fewer;
    count := 0;
    while count < Length(relators) and not Enough(relators{[1 .. count]}) do
        count := Minimum(Length(relators), count + 1 + QuoInt(count, 2));
    od;
    relators := relators{[1 .. count]};
    for k in Reversed([1 .. count]) do
        fewer := relators{Difference([1 .. Length(relators)], [k])};
        if Enough(fewer) then
            relators := fewer;
        fi;
    od;
    return relators;
end;

# Defining relators, which start with the orders of the generators. They are sought up to the
# order `largest`, and made few and short up to the order `shorten`.
Symnpa.Exported.Relators := function(data)
    local group, generators, orders, Tidy, relators;
    group := Symnpa.Group(data);
    # On the inverses, GAP's products from left to right are our products from right to left.
    generators := List(data.generators, images -> Symnpa.Perm(images) ^ -1);
    orders := List([1 .. Length(generators)], k -> [[k], Order(generators[k])]);
    Tidy := function(relators)
        relators := Difference(relators, Concatenation(orders, [fail]));
        SortBy(relators, r -> [Length(r[1]), r[2], List(r[1], k -> [AbsInt(k), k < 0])]);
        return relators;
    end;
    if IsAbelian(group) and Product(generators, Order) = Size(group) then
        relators := List(Combinations([1 .. Length(generators)], 2),
                         pair -> Symnpa.Relator(generators, Concatenation(pair, -pair)));
        return Concatenation(orders, Tidy(relators));
    elif Size(group) > data.largest then
        return fail;
    fi;
    relators := List(RelatorsOfFpGroup(Range(IsomorphismFpGroupByGenerators(group, generators))),
                     word -> Symnpa.Relator(generators, LetterRepAssocWord(word)));
    if Size(group) <= data.shorten then
        relators := Symnpa.Needed(
            Tidy(Concatenation(relators, Symnpa.ShortRelators(generators, 60))),
            some -> Symnpa.Define(Concatenation(orders, some), generators, Size(group)));
    fi;
    return Concatenation(orders, Tidy(relators));
end;
