error message = raise message

errorWithoutStackTrace message = raise message

undefined = error "Prelude.undefined"
