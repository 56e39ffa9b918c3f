#!/usr/bin/env escript
%% check.escript MODULE RULE compiles MODULE.asn for per or uper, and checks each
%% {Type, Value, Encoding} of the file "cases" in both directions.
-mode(compile).

main([Name, Rule]) ->
    %% The optimiser would take most of the time.
    Quick = [no_copt, no_ssa_opt, no_bool_opt, no_share_opt, no_bsm_opt, no_recv_opt, no_throw_opt, no_postopt],
    ok = asn1ct:compile(Name, [list_to_atom(Rule) | Quick]),
    {module, Module} = code:load_abs(Name),
    {ok, Cases} = file:consult("cases"),
    Wrong = [{Type, Bytes, Fault} || {Type, Value, Bytes} <- Cases, Fault <- [catch check(Module, Type, Value, Bytes)], Fault =/= ok],
    [io:format("~P~n", [W, 60]) || W <- lists:sublist(Wrong, 5)],
    io:format("~b agree~n", [length(Cases) - length(Wrong)]).

check(Module, Type, Written, Hex) ->
    Value = expand(Module, Written),
    Bytes = binary:decode_hex(Hex),
    case {Module:encode(Type, Value), Module:decode(Type, Bytes)} of
        {{ok, Bytes}, {ok, Read}} ->
            case same(Value, Read) of true -> ok; false -> {wanted, Value, decoded, Read} end;
        {{ok, Other}, _} when Other =/= Bytes -> {encoded, binary:encode_hex(Other), Value};
        Failure -> Failure
    end.

%% The compiler takes a CONTAINING string for plain octets.
expand(Module, {'$containing', Type, Value}) ->
    {ok, Bytes} = Module:encode(Type, expand(Module, Value)),
    Bytes;
expand(_, {'$bits', Length, Hex}) ->
    <<Bits:Length/bitstring, _/bitstring>> = binary:decode_hex(Hex),
    Bits;
expand(Module, T) when is_tuple(T) -> list_to_tuple(expand(Module, tuple_to_list(T)));
expand(Module, L) when is_list(L) -> [expand(Module, E) || E <- L];
expand(_, Other) -> Other.

%% '_' stands for the name of a record.
same('_', Name) -> is_atom(Name);
same(A, B) when is_tuple(A), is_tuple(B) -> same(tuple_to_list(A), tuple_to_list(B));
same([A | As], [B | Bs]) -> same(A, B) andalso same(As, Bs);
same(A, B) -> A =:= B.
