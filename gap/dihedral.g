# The generators of cyclic and dihedral groups.

# The least generator of the cyclic group of order n that `elements` generate.
Symnpa.CyclicGenerator := function(elements, n)
    local generator;
    generator := Product(Collected(Factors(n)), function(factor)
        local power, g;
        power := factor[1] ^ factor[2];
        g := First(elements, g -> Order(g) mod power = 0);
        return g ^ (Order(g) / power);
    end);
    return Minimum(List(PrimeResidues(n), k -> generator ^ k));
end;

# The pair [a, x] with a^n = x^2 = (x a)^2 = 1 of a dihedral group of order 2n >= 6, or fail.
#
# a is the least rotation of order n, and x the least of the reflections that move the most
# points. For CGLMP this numbers the irreps as the paper does.
Symnpa.DihedralPair := function(group)
    local n, generators, reflections, x, rotations, a;
    n := Size(group) / 2;
    generators := GeneratorsOfGroup(group);
    reflections := Filtered(generators, x -> Order(x) = 2 and ForAny(generators, g -> g ^ x <> g));
    if IsEmpty(reflections) then
        return fail;
    fi;
    x := reflections[1];
    rotations := Concatenation(Difference(generators, reflections), reflections * x);
    if Lcm(List(rotations, Order)) <> n or ForAny(rotations, g -> g ^ x <> g ^ -1)
       or not IsAbelian(Group(rotations)) then
        return fail;
    fi;
    a := Symnpa.CyclicGenerator(rotations, n);
    return [a, Minimum(List([1 .. n], k -> [-NrMovedPoints(x * a ^ k), x * a ^ k]))[2]];
end;
