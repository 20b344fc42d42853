/* The dotnet command for another platform. NuGet has all of the runtime but this, which only hands over to hostfxr. */
#ifdef _WIN32
#include <windows.h>
typedef wchar_t letter;
#define main wmain

/*
 * Wine lists its exception handlers on the stack. .NET resumes after a catch without taking them off, so the next
 * exception on that thread would follow the list into whatever has since overwritten them. End it before that.
 */
static LONG CALLBACK drop_stale_handlers(EXCEPTION_POINTERS *exception)
{
    NT_TIB *thread = (NT_TIB *)NtCurrentTeb();
    EXCEPTION_REGISTRATION_RECORD *const end = (void *)-1, *entry = thread->ExceptionList;
    for (void *above = (void *)exception->ContextRecord->Rsp; entry != end; above = entry, entry = entry->Next)
    {
        if ((void *)entry <= above || (void *)(entry + 1) > thread->StackBase)
        {
            thread->ExceptionList = end;
            break;
        }
    }

    return EXCEPTION_CONTINUE_SEARCH;
}
#else
typedef char letter;
#endif

int hostfxr_main(int count, letter **arguments);

int main(int count, letter **arguments)
{
#ifdef _WIN32
    AddVectoredExceptionHandler(1, drop_stale_handlers);
#endif
    return hostfxr_main(count, arguments);
}
