#include "base/process.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_INHERITED_DESCRIPTORS = 1024 };
static const char HELPERS[] = "/libexec/hampipe";

static bool prepare_child(const struct spawn_config *config, pid_t parent)
{
    sigset_t none;
    sigemptyset(&none);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    if ((config->input >= 0 && dup2(config->input, STDIN_FILENO) < 0) ||
        (config->output >= 0 && dup2(config->output, STDOUT_FILENO) < 0))
        return false;
    if (config->kind == SPAWN_DETACHED) {
        for (int fd = STDERR_FILENO + 1; fd < MOST_INHERITED_DESCRIPTORS; fd++)
            fcntl(fd, F_SETFD, FD_CLOEXEC);
        if (setsid() < 0)
            return false;
    } else if ((config->kind == SPAWN_GROUP && setpgid(0, 0) != 0) ||
               prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent) {
        return false;
    }
    return sigprocmask(SIG_SETMASK, &none, NULL) == 0;
}

pid_t spawn(const struct spawn_config *config, struct failure *failure)
{
    return spawn_with_errors(config, -1, failure);
}

pid_t spawn_with_errors(const struct spawn_config *config, int errors, struct failure *failure)
{
    int report[2], error = 0;
    if (pipe2(report, O_CLOEXEC) != 0) {
        fail(failure, "cannot run %s: %s", config->words[0], strerror(errno));
        return -1;
    }
    pid_t parent = getpid(), child = fork();
    if (child == 0) {
        if (prepare_child(config, parent) && (errors < 0 || dup2(errors, STDERR_FILENO) >= 0))
            execvp(config->words[0], config->words);
        error = errno;
        write_all(report[1], &error, sizeof error);
        _exit(EXIT_FAILURE);
    }
    error = child < 0 ? errno : 0;
    close(report[1]);
    if (child > 0 && read_some(report[0], &error, sizeof error) > 0) {
        waitpid(child, NULL, 0);
        child = -1;
    }
    close(report[0]);
    if (child < 0)
        fail(failure, "cannot run %s: %s", config->words[0], strerror(error));
    return child;
}

static void *reap(void *context)
{
    pid_t child = *(pid_t *)context;
    free(context);
    waitpid(child, NULL, 0);
    return NULL;
}

void reap_when_it_ends(pid_t child)
{
    pthread_t reaper;
    pid_t *context = malloc(sizeof child);
    if (!context)
        return;
    *context = child;
    if (start_thread(&reaper, reap, context) == 0)
        pthread_detach(reaper);
    else
        free(context);
}

int shell_status(int wait_status)
{
    return WIFSIGNALED(wait_status) ? 128 + WTERMSIG(wait_status) : WEXITSTATUS(wait_status);
}

static bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

bool command_exists(const char *name)
{
    const char *folders = getenv("PATH");
    if (strchr(name, '/'))
        return is_program(name);
    folders = folders ? folders : "/bin:/usr/bin";
    do {
        char path[PATH_MAX];
        size_t length = strcspn(folders, ":");
        if (format_text(path, sizeof path, "%.*s%s%s", (int)length, folders, length ? "/" : "",
                        name) &&
            is_program(path))
            return true;
        folders += length;
    } while (*folders++);
    return false;
}

bool find_helper(const char *name, char path[PATH_MAX], struct failure *failure)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
        return fail(failure, "cannot find this program's own folder: %s", strerror(errno));
    char *folder = dirname(self);
    size_t prefix = strlen(folder) - MIN(strlen(folder), strlen(HELPERS));
    if (strcmp(folder + prefix, HELPERS) == 0) /* this is a helper itself */
        folder[prefix] = '\0';
    else
        folder = dirname(folder);
    return (format_text(path, PATH_MAX, "%s%s/%s", folder, HELPERS, name) && is_program(path)) ||
           fail(failure, "%s is missing; install hampipe again", path);
}
