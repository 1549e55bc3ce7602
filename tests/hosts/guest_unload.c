/* A host loads the library on a thread, steps with workers, and unloads it, 100 times. Neither a
 * thread nor the library is left behind. This program is not linked with it.
 *
 * Usage: guest_unload LIBRARY */
#define _GNU_SOURCE
#include <chimflow.h>
#include <dirent.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define CALL(function) (__extension__(__typeof__(&function)) dlsym(library, #function))

static int count_threads(void) {
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *entry; (entry = readdir(tasks));) count += entry->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static int most_threads;

/* Gives NULL, or what went wrong. */
static void *visit(void *path) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) return "the library did not load";
    chimflow_solver *flow = CALL(chimflow_create)();
    const int failed = CALL(chimflow_add_uniform_background)(flow, 0, 0, 1, 1, 128, 128, NULL) ||
                       CALL(chimflow_set_wall)(flow, 0, CHIMFLOW_TOP, 1) ||
                       CALL(chimflow_set_viscosity)(flow, 0.01) ||
                       CALL(chimflow_set_threads)(flow, 2) || CALL(chimflow_step)(flow, 1e-3) ||
                       !CALL(chimflow_step)(flow, -1);
    if (count_threads() > most_threads) most_threads = count_threads();
    if (CALL(chimflow_destroy)(flow) || failed) return "a call went wrong";
    return dlclose(library) ? "the library did not unload" : NULL;
}

/* Starts no worker, so the library is gone before the thread ends, and must have left no destructor
 * on it. */
static void *visit_to_write(void *path) {
    void *library = dlopen(path, RTLD_NOW);
    if (!library) return "the library did not load";
    chimflow_solver *flow = CALL(chimflow_create)();
    const int failed = CALL(chimflow_add_uniform_background)(flow, 0, 0, 1, 1, 8, 8, NULL) ||
                       CALL(chimflow_set_viscosity)(flow, 0.01) ||
                       CALL(chimflow_write_checkpoint)(flow, "unload.checkpoint");
    if (CALL(chimflow_destroy)(flow) || failed) return "a call went wrong";
    return dlclose(library) ? "the library did not unload" : NULL;
}

static const char *problem(char *path) {
    for (int k = 0; k < 100; k++) {
        pthread_t thread;
        void *result;
        if (pthread_create(&thread, NULL, k ? visit : visit_to_write, path) ||
            pthread_join(thread, &result))
            return "no thread";
        if (result) return result;
    }
    /* The kernel lists a joined thread for a moment longer. */
    for (int k = 0; k < 1000 && count_threads() > 1; k++) usleep(10000);
    if (most_threads < 3) return "no worker was ever started";
    if (count_threads() > 1) return "a thread is left";
    /* glibc holds a library until the threads that started workers in it have ended, and lets it
     * go at the next dlclose. */
    dlclose(dlopen(path, RTLD_NOW));
    return dlopen(path, RTLD_NOW | RTLD_NOLOAD) ? "the library is still loaded" : NULL;
}

int main(int argc, char **argv) {
    const char *found = argc == 2 ? problem(argv[1]) : "give the library";
    if (found) puts(found);
    return found != NULL;
}
