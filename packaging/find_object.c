/*
 * glibc's _dl_find_object, for musl. An unwinder that was built for glibc 2.35 or later asks it
 * where the unwinding tables of an address are.
 */
#define _GNU_SOURCE
#include <link.h>
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

/* The start of glibc's struct dl_find_object. The unwinder reads only the last member. */
typedef struct Found {
    unsigned long long flags;
    void *map_start, *map_end, *link_map;
    void *eh_frame;
} Found;

/* The unwinder calls these through weak references, which take nothing from a static libc. */
__attribute__((used, retain)) static void *const needed[] = {
    pthread_once, pthread_mutex_lock, pthread_mutex_unlock,
};

typedef struct Search {
    uintptr_t address;
    void *eh_frame;
} Search;

static int holds_address(struct dl_phdr_info *object, size_t size, void *data)
{
    Search *search = data;
    int holds = 0;

    (void)size;
    search->eh_frame = NULL;
    for (int index = 0; index < object->dlpi_phnum; index++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[index];
        uintptr_t start = object->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && search->address - start < segment->p_memsz)
            holds = 1;
        else if (segment->p_type == PT_GNU_EH_FRAME)
            search->eh_frame = (void *)start;
    }
    return holds;
}

int _dl_find_object(void *address, Found *found)
{
    Search search = {.address = (uintptr_t)address};

    if (!dl_iterate_phdr(holds_address, &search))
        return -1;
    *found = (Found){.eh_frame = search.eh_frame};
    return 0;
}
