# The GAP functions, against brute force and GAP's own, on every group of order up to 24.
gap> groups := List(AllSmallGroups(Size, [2 .. 24]),
>        G -> Group(GeneratorsOfGroup(Image(IsomorphismPermGroup(G)))));;
gap> Record := G -> rec(order := fail, degree := LargestMovedPoint(G), generators :=
>        List(GeneratorsOfGroup(G), g -> Symnpa.Images(g, LargestMovedPoint(G))));;
gap> Failures := test -> List(Filtered(groups, G -> not test(G)), IdGroup);;

# JSON
gap> Symnpa.FromJson("{\"a\":[[1,-2],[],\"x]\",true,null]}");
rec( a := [ [ 1, -2 ], [  ], "x]", true, fail ] )
gap> Print(Symnpa.ToJson(rec(b := [1 .. 3], a := ["", [], fail])), "\n");
{"a":["",[],null],"b":[1,2,3]}

# Dihedral groups are recognised, and no others.
gap> Failures(G -> (Symnpa.DihedralPair(G) <> fail) = (Size(G) > 4 and IsDihedralGroup(G)));
[  ]

# The canonical generators generate, are few, and do not depend on the given ones.
gap> Failures(G -> Group(Symnpa.CanonicalGenerators(G)) = G);
[  ]
gap> Failures(G -> Length(Symnpa.CanonicalGenerators(G))
>                  <= Maximum(3, Length(MinimalGeneratingSet(G))));
[  ]
gap> Failures(G -> Symnpa.CanonicalGenerators(G)
>                  = Symnpa.CanonicalGenerators(Group(Shuffle(ShallowCopy(AsList(G))))));
[  ]

# The least conjugate is the least of its class.
gap> Failures(function(G)
>        local root;
>        root := Symnpa.Node(G, LargestMovedPoint(G));
>        return ForAll(G, g -> Symnpa.LeastConjugate(root, g) = Minimum(Orbit(G, g)));
>    end);
[  ]

# The relators define the group.
gap> Failures(function(G)
>        local data, free, relators;
>        data := Record(Group(Symnpa.CanonicalGenerators(G)));
>        data.largest := 100;
>        data.shorten := 100;
>        free := FreeGroup(Length(data.generators));
>        relators := List(Symnpa.Exported.Relators(data),
>                         r -> AssocWordByLetterRep(FamilyObj(One(free)), r[1]) ^ r[2]);
>        return Size(free / relators) = Size(G);
>    end);
[  ]

# Composition factors, also where the order does not settle a simple group.
gap> Symnpa.CompositionFactors(DirectProduct(SymmetricGroup(8), PSL(3, 4), SymmetricGroup(4)));
"A8, L3(4), C3, C2^4"
