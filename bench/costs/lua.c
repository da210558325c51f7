#include <lauxlib.h>
#include <lualib.h>

#include "contender.h"

static lua_Integer pop_integer(lua_State *state)
{
    lua_Integer integer = lua_tointeger(state, -1);
    lua_pop(state, 1);
    return integer;
}

static lua_Integer evaluate(lua_State *state, const char *code)
{
    REQUIRE(luaL_dostring(state, code) == LUA_OK);
    return pop_integer(state);
}

static void *create(void)
{
    lua_State *state = luaL_newstate();
    REQUIRE(state);
    luaL_openlibs(state);
    REQUIRE(evaluate(state, "return 1 + 2") == 3);
    return state;
}

static void destroy(void *state)
{
    lua_close(state);
}

static int add(lua_State *state)
{
    lua_pushinteger(state, luaL_checkinteger(state, 1) + luaL_checkinteger(state, 2));
    return 1;
}

static void prepare(void *state)
{
    lua_register(state, "add", add);
    evaluate(state, "function sum(a, b) return a + b end "
                    "function count_up(n) local i = 0 while i < n do i = add(i, 1) end return i end "
                    "return 0");
}

static void evaluate_strings(void *state, long count)
{
    for (long i = 0; i < count; i++)
        REQUIRE(evaluate(state, "return sum(1, 2)") == 3);
}

static void call_primitives(void *state, long count)
{
    char code[64];
    snprintf(code, sizeof code, "return count_up(%ld)", count);
    REQUIRE(evaluate(state, code) == count);
}

static void call_functions(void *state, long count)
{
    lua_getglobal(state, "sum");
    for (long i = 0; i < count; i++) {
        lua_pushvalue(state, -1);
        lua_pushinteger(state, i);
        lua_pushinteger(state, 1);
        REQUIRE(lua_pcall(state, 2, 1, 0) == LUA_OK && pop_integer(state) == i + 1);
    }
    lua_pop(state, 1);
}

const Contender lua_contender = {create, destroy, prepare, evaluate_strings, call_primitives, call_functions};
