// A C++ host, whose own names are those that the older headers take.
#include <flisp/embed.h>

#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

using namespace std;

struct Symbol {
    string name;
};

struct Object {
    Symbol kind;
    int64_t weight;
};

constexpr FlispValue nil = FLISP_NIL, t = FLISP_T;

// Turns Lisp's errors into exceptions, and exceptions into Lisp's errors.
class Interpreter {
public:
    using Function = function<FlispValue(const FlispValue *args)>;

    Interpreter() : lisp(flisp_open(), flisp_close)
    {
        if (!lisp)
            throw bad_alloc();
        objects = check(flisp_class(*this, "type-object", [](Flisp *, void *object) {
            delete static_cast<Object *>(object);
        }));
    }

    operator Flisp *() const { return lisp.get(); }

    template <class T> T check(T result) const
    {
        if (!result)
            throw runtime_error(flisp_last_error(*this));
        return result;
    }

    FlispValue run(const string &code) { return check(flisp_run(*this, "inventory", code.data(), code.size())); }

    string text(FlispValue value)
    {
        size_t length;
        const char *bytes = check(flisp_to_string(*this, value, &length));
        return {bytes, length};
    }

    FlispValue adopt(unique_ptr<Object> object)
    {
        FlispValue value = check(flisp_object(*this, objects, object.get(), sizeof *object));
        object.release();
        return value;
    }

    Object &object(FlispValue value) { return *static_cast<Object *>(check(flisp_to_pointer(*this, objects, value))); }

    void define(const string &name, int count, Function body)
    {
        Function &stored = functions[name] = std::move(body);
        check(flisp_register(*this, name.c_str(), count, count, call, &stored));
    }

private:
    // No exception may leave a callback.
    static FlispValue call(Flisp *lisp, size_t, const FlispValue *args, void *body)
    {
        try {
            return (*static_cast<Function *>(body))(args);
        } catch (const exception &error) {
            return flisp_set_error(lisp, "host-error", nil, error.what());
        }
    }

    map<string, Function> functions;
    unique_ptr<Flisp, void (*)(Flisp *)> lisp;
    FlispValue objects;
};

int main()
{
    const map<string, int64_t> weights = {{"rope", 3}, {"anvil", 90}};
    Interpreter lisp;
    lisp.define("take", 1, [&](const FlispValue *args) {
        string name = lisp.text(args[0]);
        if (!weights.count(name))
            throw out_of_range("there is no " + name);
        return lisp.adopt(unique_ptr<Object>(new Object{{name}, weights.at(name)}));
    });
    lisp.define("heavyp", 1, [&](const FlispValue *args) { return lisp.object(args[0]).weight > 50 ? t : nil; });

    try {
        FlispValue heavy = lisp.run("(find-if heavyp (mapcar take '(\"rope\" \"anvil\")))");
        cout << lisp.object(heavy).kind.name << " is heavy\n";
        lisp.run("(take \"moon\")");
    } catch (const exception &error) {
        cout << error.what() << '\n';
    }
}
