//! The lips shell's words and exit status, against those of `sh`.

#[path = "support/command.rs"]
mod command;

use command::{FLISP, Folder, Run, assert_has, run};

const FILES: &str =
    "my notes 1,my notes 2,letter,-n,.hidden,é.c,a.c,b.c,a*b,a[1],a1,a\\z,sub dir/x,sub/y";

fn folder() -> Folder {
    Folder::with(&FILES.split(',').map(|name| (name, "")).collect::<Vec<_>>())
}

fn lips(folder: &Folder, script: &str) -> Run {
    run(&mut folder.command(FLISP, &["--dialect", "lips", "--shell"]), script)
}

#[test]
fn words_are_those_of_sh() {
    let lines = r#""my notes"* *"notes 1" my\ notes* "my "no"tes"\ ? --name="a b" "a""b" "" a""
        "*" \* a"*"* a\** a\[* "a["* a[1] a[0-9] a[!0] a["0-9"] ./[ab].c a[[:digit:]] a[ a\\* ab\\
        * */ */* "sub dir"/* s*/y s*/none .h* *hidden -* é* *.none "no ne"* ./*.c sub//* sub/../l*
        ~ ~/l* ~/"my notes"* ~/"a b" "~" \~ ~"x" a~ ~root ~root/x ~no-such-user
        {a,b} {} a$ $ \$HOME "\$HOME" "a$" a#b \# \; "a;b" "'a b'" \'a\' "&&" 010 "1"2 a=b é"é""#;
    let script: String = lines.lines().map(|words| format!("printf \"[%s]\" {words}\n")).collect();
    let script = script + "echo a\\\nb > \"out \"1\n  # comment\ncat out\\ ?\nrm \"out \"*\n";
    let folder = folder();
    let expected = run(&mut folder.command("sh", &[]), &script);
    assert_has(&expected.out, "[my notes 1][my notes 2][my notes 1]");
    assert_eq!(lips(&folder, &script), expected);
}

#[test]
fn a_pattern_counts_characters_and_joins_a_string_inside_parentheses() {
    let script = r#"echo ?.c
        (progn (printf "[%s]" "my notes"* \* --name="a b" "sub dir"/*) (terpri))"#;
    let out = lips(&folder(), script).out;
    assert_has(&out, "a.c b.c é.c\n[my notes 1][my notes 2][*][--name=a b][sub dir/x]\n");
}

#[test]
fn what_the_shell_lacks_ends_a_script_before_any_of_the_line_runs() {
    let lines = r#"rm 'my notes'*
        rm 'letter '
        rm letter ''
        rm a' 'b letter
        rm 'a | cat b'
        rm 'a ; b'
        rm $NAME letter
        rm ${NAME}*
        rm letter "$NAME"
        rm letter "${NAME}/my notes"*
        rm letter "a $(echo b)"
        rm $(echo letter)
        rm `echo letter`
        rm [a-z]*
        rm [a-z]
        rm (concat "sub")/*
        (rm (concat "sub")/*)
        (rm "letter".c)
        rm letter # old
        rm a) letter
        rm letter; ls
        rm letter ; ls
        rm letter && ls
        rm letter || ls
        rm letter 2>&1
        rm letter >&2
        rm letter &> log
        rm letter |& cat
        cat << end
        cat <(ls)
        echo a > l*
        print 1 > $FILE
        cd $HOME
        setenv A 'b c'
        remove 'my notes'"#;
    let folder = folder();
    for line in lines.lines() {
        let run = lips(&folder, &format!("alias remove rm\ntouch ran & {line}\ntouch ran\n"));
        assert_eq!((run.status, &*run.out, run.err.lines().count()), (2, "", 1), "{line}: {run:?}");
        assert!(!folder.path("ran").exists() && folder.path("letter").exists(), "{line}");
    }
}

#[test]
fn the_body_of_a_compound_command_of_sh_does_not_run() {
    for start in
        ["if [ -f x ]; then", "if false\nthen", "while false; do", "for f in a", "f() {", "{"]
    {
        let run = lips(&folder(), &format!("{start}\necho body\n"));
        assert_eq!((run.status, &*run.out), (2, ""), "{start}: {run:?}");
    }
}

#[test]
fn lisp_keeps_its_quotes_brackets_and_comments() {
    let script = r#"setq $x (list 'a 'b); it's a comment
        print $x ; echo
        print [plus 1 2]
        echo [plus 1 2] ; a remark
        echo it's
        print "$x"
        print (list "a""b"'c)
        print 'one | tr a-z A-Z"#;
    assert_eq!(
        lips(&folder(), script),
        command::success("(a b)\n3\n3\nit's\n\"$x\"\n(\"a\" \"b\" c)\nONE\n")
    );
}

#[test]
fn a_script_has_the_status_of_its_last_command() {
    for (script, status) in [
        ("false", 1),
        ("sh -c \"exit 7\"\n\n; comment\n", 7),
        ("false\ntrue", 0),
        ("false\nplus 1 2", 0),
        ("false | true", 0),
        ("true | false", 1),
        ("no-such-program", 127),
        ("cd missing", 1),
        ("(iquotient 1 0)", 1),
        ("echo \"unfinished", 1),
    ] {
        let folder = Folder::with(&[("script", script)]);
        let from_file = folder.flisp(&["--dialect", "lips", "--shell", "script"]);
        assert_eq!((lips(&folder, script).status, from_file.status), (status, status), "{script}");
    }
}
