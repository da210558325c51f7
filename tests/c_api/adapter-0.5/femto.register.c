{"insert-string", 1, 1, e_insert_string},
