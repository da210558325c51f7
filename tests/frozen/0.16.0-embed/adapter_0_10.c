#include "include/adapters/0.10/lisp.c"

#define VERSION "0.10"
#include "adapter.h"
