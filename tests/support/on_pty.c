/* on_pty COMMAND...: runs the command with a pseudo-terminal, as from a serial port, for its
 * standard input. What this program reads is sent down that line, which then hangs up. */

#include "base/system.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), status;
    if (argc < 2 || master < 0 || unlockpt(master) != 0)
        return 2;
    pid_t child = fork();
    if (child == 0) {
        int line = open(ptsname(master), O_RDWR | O_NOCTTY);
        if (line >= 0 && dup2(line, STDIN_FILENO) >= 0)
            execvp(argv[1], argv + 1);
        _exit(127);
    }
    char bytes[256];
    for (ssize_t count; (count = read_some(STDIN_FILENO, bytes, sizeof bytes)) > 0;)
        if (!write_all(master, bytes, (size_t)count))
            return 2;
    close(master);
    return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : 2;
}
