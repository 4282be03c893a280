#include "interp/scope.h"

#include <string.h>

#include "core/hash.h"
#include "interp/module.h"

static void trace_scope(heap *h, const object *self)
{
    const scope *s = (const scope *)self;
    heap_mark(h, (const object *)s->parent);
    for (size_t i = 0; i < s->capacity; i++)
        value_mark(h, s->slots[i].value);
}

static void release_scope(object *self)
{
    free(((scope *)self)->slots);
}

static const object_type scope_type = {trace_scope, release_scope};

bool scope_new(fcs_state *state, scope *parent, scope **out)
{
    *out = (scope *)heap_new(&state->heap, &scope_type, sizeof **out);
    if (!*out || !heap_pin(&state->heap, &(*out)->header))
        return NO_MEMORY(state);
    (*out)->parent = parent;
    (*out)->local = state->transcript != NULL;
    return true;
}

bool scope_new_top(fcs_state *state, scope **out)
{
    scope *imports = NULL;
    REQUIRE(scope_new(state, state->builtins, &imports));
    imports->sealed = true;
    return scope_new(state, imports, out);
}

/* Names lie at evenly spaced addresses, which one multiplication would leave in clusters. */
static binding *slot_of(binding *slots, size_t capacity, const char *name)
{
    for (uint64_t hash = hash_mix(hash_mix((uintptr_t)name));; hash++) {
        binding *slot = &slots[hash & (capacity - 1)];
        if (!slot->name || slot->name == name)
            return slot;
    }
}

static bool grow(fcs_state *state, scope *s)
{
    const size_t capacity = s->capacity ? 2 * s->capacity : 4;
    binding *slots = NULL;
    if (!ALLOCATE(slots, capacity))
        return NO_MEMORY(state);
    for (size_t i = 0; i < s->capacity; i++)
        if (s->slots[i].name)
            *slot_of(slots, capacity, s->slots[i].name) = s->slots[i];
    heap_charge(&state->heap, &s->header, (capacity - s->capacity) * sizeof *slots);
    free(s->slots);
    s->slots = slots;
    s->capacity = capacity;
    return true;
}

bool scope_bind(fcs_state *state, scope *s, const char *name, value v)
{
    if (4 * s->count >= 3 * s->capacity)
        REQUIRE(grow(state, s));
    binding *slot = slot_of(s->slots, s->capacity, name);
    s->count += !slot->name;
    *slot = (binding){name, v};
    return true;
}

value *scope_own(const scope *s, const char *name)
{
    binding *slot = s->count ? slot_of(s->slots, s->capacity, name) : NULL;
    return slot && slot->name ? &slot->value : NULL;
}

value *scope_find(const scope *s, const char *name)
{
    value *found = NULL;
    for (; s && !found; s = s->parent)
        found = scope_own(s, name);
    return found;
}

void scope_offer_names(const scope *s, name_guess *guess)
{
    for (; s; s = s->parent)
        for (size_t i = 0; i < s->capacity; i++)
            if (s->slots[i].name)
                name_guess_offer(guess, s->slots[i].name);
}

bool fail_unknown_name(fcs_state *state, const scope *s, const ast *name)
{
    name_guess guess = {name->text};
    scope_offer_names(s, &guess);
    const char *module = standard_module_with(name->text);
    const bool leaves =
        state->interactive && (strcmp(name->text, "exit") == 0 || strcmp(name->text, "quit") == 0);
    guess.best = module || leaves ? NULL : guess.best;
    return fail_unknown(state, name->span, "unknown name", &guess) ||
           (module && NOTE(state, "it comes with: import %s", module)) ||
           (leaves && NOTE(state, "Ctrl-D leaves the prompt"));
}

bool intern_name(fcs_state *state, const char *text, const char **name)
{
    *name = names_intern(&state->names, text, strlen(text));
    return *name || NO_MEMORY(state);
}
