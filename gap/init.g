# The record Symnpa, which holds all of our GAP code.
#
# Symnpa.Exported has the functions that Python may call. Each takes one JSON value and returns
# one, and keeps nothing between calls.

Symnpa := rec(Exported := rec());

Symnpa.Load := function(folder)
    local name;
    SetInfoLevel(InfoWarning, 0);
    for name in ["json", "chains", "groups", "dihedral", "generators", "graphs", "classes",
                 "characters", "structure", "presentations", "subgroups", "stabilisers",
                 "normal"] do
        Read(Concatenation(folder, "/", name, ".g"));
    od;
end;

# The JSON answer to the JSON request [name of an exported function, its argument].
Symnpa.Answer := function(request)
    request := Symnpa.FromJson(request);
    if not IsBound(Symnpa.Exported.(request[1])) then
        ErrorNoReturn("there is no function ", request[1]);
    fi;
    Reset(GlobalMersenneTwister, 1);
    Reset(GlobalRandomSource, 1);
    return Symnpa.ToJson(Symnpa.Exported.(request[1])(request[2]));
end;

# Answer one request a line, until the input ends. An answer's line starts with "@".
Symnpa.Serve := function()
    local input, output, request, part;
    input := InputTextFile("*stdin*");
    output := OutputTextFile("*stdout*", true);
    WriteAll(output, "\n@null\n");
    while true do
        request := "";
        repeat
            # Whatever has arrived. ReadLine would make a system call for every byte.
            part := ReadAll(input, 2 ^ 20);
            if part = fail or IsEmpty(part) then
                ForceQuitGap(0);
            fi;
            Append(request, part);
        until Last(request) = '\n';
        WriteAll(output, Concatenation("\n@", Symnpa.Answer(request), "\n"));
    od;
end;

# Returns its argument, to check a transport.
Symnpa.Exported.Echo := IdFunc;
