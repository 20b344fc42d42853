/* The dotnet command for another platform. NuGet has all of the runtime but this, which only hands over to hostfxr. */
#ifdef _WIN32
#include <wchar.h>
typedef wchar_t letter;
#define main wmain
#else
typedef char letter;
#endif

int hostfxr_main(int count, letter **arguments);

int main(int count, letter **arguments)
{
    return hostfxr_main(count, arguments);
}
