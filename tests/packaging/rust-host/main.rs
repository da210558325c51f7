fn main() -> flisp::Result<()> {
    let mut lisp = flisp::Interpreter::new();
    lisp.define("square", |_, (n,): (i64,)| Ok(n * n))?;
    println!("{:?}", lisp.eval::<Vec<i64>>("(mapcar square '(1 2 3 4))")?);
    Ok(())
}
