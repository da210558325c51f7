/* The host's file extension, as 0.12 and 0.13 declare it. */
extern Primitive flisp_file_primitives[];
extern Constant flisp_file_constants[];
