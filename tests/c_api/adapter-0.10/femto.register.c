{"insert-string", 1, 1, TYPE_STRING, e_insert_string},
