# Normal subgroups, whose joint eigenspaces the whole group permutes.

# Independent generators of each normal abelian subgroup of a given size, by rising exponent.
Symnpa.Exported.NormalAbelianSubgroups := function(data)
    local group, found;
    group := Symnpa.Group(data);
    if Size(FittingSubgroup(group)) mod data.size <> 0 then
        return [];
    fi;
    found := Filtered(NormalSubgroups(group), own -> Size(own) = data.size and IsAbelian(own));
    StableSortBy(found, Exponent);
    return List(found, own -> List(IndependentGeneratorsOfAbelianGroup(own),
                                   g -> Symnpa.Images(g, data.degree)));
end;
