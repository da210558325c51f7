#include "include/adapters/0.13/lisp.c"

#define VERSION "0.13"
#include "adapter.h"
