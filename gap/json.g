# JSON for integers, booleans, null (fail), plain ASCII strings, lists and records.
#
# The json package is not part of every GAP installation. Nearly all of our traffic is flat
# lists of integers, which are split and joined here by GAP's kernel.

# The value that `text` spells. The text has no white space and its strings have no escapes.
Symnpa.FromJson := function(text)
    local at, upTo, items, value;
    at := 1;

    upTo := function(character)
        local start;
        start := at + 1;
        at := Position(text, character, at) + 1;
        return text{[start .. at - 2]};
    end;

    items := function(closing, item)
        local result;
        result := [];
        if text[at + 1] = closing then
            at := at + 1;
        fi;
        while text[at] <> closing do
            at := at + 1;
            Add(result, item());
        od;
        at := at + 1;
        return result;
    end;

    value := function()
        local start, result, word;
        start := at;
        if text[at] = '"' then
            return upTo('"');
        elif text[at] = '{' then
            result := rec();
            items('}', function()
                local name;
                name := upTo('"');
                at := at + 1;
                result.(name) := value();
                return name;
            end);
            return result;
        elif text[at] = '[' then
            result := List(SplitStringInternal(upTo(']'), ",", ""), INT_STRING);
            if not fail in result then
                return result;
            fi;
            at := start;
            return items(']', value);
        fi;
        while at <= Length(text) and not text[at] in ",]}" do
            at := at + 1;
        od;
        word := text{[start .. at - 1]};
        if word = "true" or word = "false" then
            return word = "true";
        elif word <> "null" and Int(word) = fail then
            ErrorNoReturn("cannot read ", word);
        fi;
        return Int(word);
    end;

    return value();
end;

# `value` as JSON text on one line.
Symnpa.ToJson := function(value)
    local enclosed;
    enclosed := {left, parts, right} ->
        Concatenation(left, JoinStringsWithSeparator(parts, ","), right);
    if IsInt(value) or value = true or value = false then
        return String(value);
    elif value = fail then
        return "null";
    elif IsStringRep(value) or (IsString(value) and not IsEmpty(value)) then
        return Concatenation("\"", value, "\"");
    elif IsList(value) and ForAll(value, IsInt) then
        return enclosed("[", List(value, STRING_INT), "]");
    elif IsList(value) then
        return enclosed("[", List(value, Symnpa.ToJson), "]");
    elif IsRecord(value) then
        return enclosed("{", List(Set(RecNames(value)),
            name -> Concatenation("\"", name, "\":", Symnpa.ToJson(value.(name)))), "}");
    fi;
    ErrorNoReturn("there is no JSON for ", value);
end;
