/* For hosts that have nothing better to do after a failed call than to say why and stop. */
#ifndef EXAMPLES_CHECK_H
#define EXAMPLES_CHECK_H

#include <chimflow.h>
#include <stdio.h>
#include <stdlib.h>

#define TRY_WITH(message, call)                                                                    \
    do {                                                                                           \
        if ((call) != CHIMFLOW_OK) {                                                               \
            fprintf(stderr, "%s\n", message);                                                      \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

#define TRY(flow, call) TRY_WITH(chimflow_message(flow), call)
#define TRY_OUTLINE(outline, call) TRY_WITH(chimflow_outline_message(outline), call)
#define TRY_ACCELERATOR(accelerator, call) TRY_WITH(chimflow_accelerator_message(accelerator), call)
#define TRY_MAPPING(mapping, call) TRY_WITH(chimflow_mapping_message(mapping), call)

#endif
