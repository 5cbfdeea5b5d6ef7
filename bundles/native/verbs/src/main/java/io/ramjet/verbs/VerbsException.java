package io.ramjet.verbs;

import io.ramjet.poll.Libc;
import java.io.IOException;

/** A call of either library that failed. Where the cause has a usual mend, the message gives it. */
public final class VerbsException extends IOException {
    VerbsException(String function, int errno) {
        super(function + ": " + Libc.describe(errno) + mend(function, errno));
    }

    private static String mend(String function, int errno) {
        boolean pins = function.equals("ibv_reg_mr") || function.contains("_create_");
        if (pins && (errno == Abi.ENOMEM || errno == Abi.EPERM)) {
            return "; raise the limit on locked memory, with ulimit -l or systemd's LimitMEMLOCK";
        }
        if (function.equals("rdma_bind_addr") && (errno == Abi.ENODEV || errno == Abi.EADDRNOTAVAIL)) {
            return "; set bind to the address of an interface that has an RDMA device, as `rdma link` lists them";
        }
        return function.equals("rdma_resolve_addr") ? "; no RDMA device of this machine reaches it" : "";
    }
}
