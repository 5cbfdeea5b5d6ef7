package io.ramjet.verbs;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The offsets, sizes and constants of the two libraries on 64-bit Linux. They hold for every release with the sonames
 * libibverbs.so.1 and librdmacm.so.1, since C programs have them compiled in. Each comes with the C expression that
 * gives it, by which a test checks it against the headers.
 */
final class Abi {
    private static final Map<String, Integer> FACTS = new LinkedHashMap<>();

    static final int CONTEXT_POLL_CQ = offset("ibv_context", "ops.poll_cq", 96);
    static final int CONTEXT_REQ_NOTIFY_CQ = offset("ibv_context", "ops.req_notify_cq", 104);
    static final int CONTEXT_POST_SRQ_RECV = offset("ibv_context", "ops.post_srq_recv", 168);
    static final int CONTEXT_POST_SEND = offset("ibv_context", "ops.post_send", 208);

    static final int PORT_BYTES = size("ibv_port_attr", 52);
    static final int PORT_ACTIVE_MTU = offset("ibv_port_attr", "active_mtu", 8);

    static final int MR_LKEY = offset("ibv_mr", "lkey", 36);
    static final int MR_RKEY = offset("ibv_mr", "rkey", 40);

    static final int COMP_CHANNEL_FD = offset("ibv_comp_channel", "fd", 8);

    static final int WC_BYTES = size("ibv_wc", 48);
    static final int WC_ID = offset("ibv_wc", "wr_id", 0);
    static final int WC_STATUS = offset("ibv_wc", "status", 8);
    static final int WC_LENGTH = offset("ibv_wc", "byte_len", 20);
    static final int WC_IMMEDIATE = offset("ibv_wc", "imm_data", 24);
    static final int WC_QP = offset("ibv_wc", "qp_num", 28);
    static final int WC_SOURCE_QP = offset("ibv_wc", "src_qp", 32);
    static final int WC_FLAGS = offset("ibv_wc", "wc_flags", 36);

    static final int SGE_BYTES = size("ibv_sge", 16);
    static final int SGE_ADDRESS = offset("ibv_sge", "addr", 0);
    static final int SGE_LENGTH = offset("ibv_sge", "length", 8);
    static final int SGE_LKEY = offset("ibv_sge", "lkey", 12);

    static final int SEND_BYTES = size("ibv_send_wr", 128);
    static final int SEND_ID = offset("ibv_send_wr", "wr_id", 0);
    static final int SEND_SGES = offset("ibv_send_wr", "sg_list", 16);
    static final int SEND_SGE_COUNT = offset("ibv_send_wr", "num_sge", 24);
    static final int SEND_OPCODE = offset("ibv_send_wr", "opcode", 28);
    static final int SEND_FLAGS = offset("ibv_send_wr", "send_flags", 32);
    static final int SEND_IMMEDIATE = offset("ibv_send_wr", "imm_data", 36);
    static final int SEND_REMOTE_ADDRESS = offset("ibv_send_wr", "wr.rdma.remote_addr", 40);
    static final int SEND_RKEY = offset("ibv_send_wr", "wr.rdma.rkey", 48);
    static final int SEND_AH = offset("ibv_send_wr", "wr.ud.ah", 40);
    static final int SEND_REMOTE_QP = offset("ibv_send_wr", "wr.ud.remote_qpn", 48);
    static final int SEND_QKEY = offset("ibv_send_wr", "wr.ud.remote_qkey", 52);

    static final int RECV_BYTES = size("ibv_recv_wr", 32);
    static final int RECV_ID = offset("ibv_recv_wr", "wr_id", 0);
    static final int RECV_SGES = offset("ibv_recv_wr", "sg_list", 16);
    static final int RECV_SGE_COUNT = offset("ibv_recv_wr", "num_sge", 24);

    static final int SRQ_INIT_BYTES = size("ibv_srq_init_attr", 24);
    static final int SRQ_INIT_DEPTH = offset("ibv_srq_init_attr", "attr.max_wr", 8);
    static final int SRQ_INIT_SGES = offset("ibv_srq_init_attr", "attr.max_sge", 12);

    static final int QP_NUMBER = offset("ibv_qp", "qp_num", 52);

    static final int QP_INIT_BYTES = size("ibv_qp_init_attr", 64);
    static final int QP_INIT_SEND_CQ = offset("ibv_qp_init_attr", "send_cq", 8);
    static final int QP_INIT_RECV_CQ = offset("ibv_qp_init_attr", "recv_cq", 16);
    static final int QP_INIT_SRQ = offset("ibv_qp_init_attr", "srq", 24);
    static final int QP_INIT_DEPTH = offset("ibv_qp_init_attr", "cap.max_send_wr", 32);
    static final int QP_INIT_SGES = offset("ibv_qp_init_attr", "cap.max_send_sge", 40);
    static final int QP_INIT_INLINE = offset("ibv_qp_init_attr", "cap.max_inline_data", 48);
    static final int QP_INIT_TYPE = offset("ibv_qp_init_attr", "qp_type", 52);

    static final int QP_ATTR_BYTES = size("ibv_qp_attr", 144);
    static final int QP_ATTR_STATE = offset("ibv_qp_attr", "qp_state", 0);
    static final int QP_ATTR_RNR_TIMER = offset("ibv_qp_attr", "min_rnr_timer", 128);

    static final int AH_BYTES = size("ibv_ah_attr", 32);

    static final int GRH_BYTES = size("ibv_grh", 40);

    static final int CM_CHANNEL_FD = offset("rdma_event_channel", "fd", 0);

    static final int ID_VERBS = offset("rdma_cm_id", "verbs", 0);
    static final int ID_QP = offset("rdma_cm_id", "qp", 24);
    static final int ID_SOURCE = offset("rdma_cm_id", "route.addr.src_addr", 32);
    static final int ID_DESTINATION = offset("rdma_cm_id", "route.addr.dst_addr", 160);
    static final int ID_PORT = offset("rdma_cm_id", "port_num", 348);

    static final int PARAM_BYTES = size("rdma_conn_param", 24);
    static final int PARAM_DATA = offset("rdma_conn_param", "private_data", 0);
    static final int PARAM_DATA_LENGTH = offset("rdma_conn_param", "private_data_len", 8);
    static final int PARAM_READS_IN = offset("rdma_conn_param", "responder_resources", 9);
    static final int PARAM_READS_OUT = offset("rdma_conn_param", "initiator_depth", 10);
    static final int PARAM_RETRIES = offset("rdma_conn_param", "retry_count", 12);
    static final int PARAM_RNR_RETRIES = offset("rdma_conn_param", "rnr_retry_count", 13);
    static final int PARAM_QP = offset("rdma_conn_param", "qp_num", 16);

    static final int EVENT_ID = offset("rdma_cm_event", "id", 0);
    static final int EVENT_LISTENER = offset("rdma_cm_event", "listen_id", 8);
    static final int EVENT_KIND = offset("rdma_cm_event", "event", 16);
    static final int EVENT_STATUS = offset("rdma_cm_event", "status", 20);
    static final int EVENT_DATA = offset("rdma_cm_event", "param.conn.private_data", 24);
    static final int EVENT_DATA_LENGTH = offset("rdma_cm_event", "param.conn.private_data_len", 32);
    static final int EVENT_AH = offset("rdma_cm_event", "param.ud.ah_attr", 40);
    static final int EVENT_QP = offset("rdma_cm_event", "param.ud.qp_num", 72);

    static final int IN4_PORT = offset("sockaddr_in", "sin_port", 2);
    static final int IN4_ADDRESS = offset("sockaddr_in", "sin_addr", 4);

    static final int IN6_BYTES = size("sockaddr_in6", 28);
    static final int IN6_ADDRESS = offset("sockaddr_in6", "sin6_addr", 8);
    static final int IN6_SCOPE = offset("sockaddr_in6", "sin6_scope_id", 24);

    static final int IBV_ACCESS_LOCAL_WRITE = value("IBV_ACCESS_LOCAL_WRITE", 1);
    static final int IBV_ACCESS_REMOTE_READ = value("IBV_ACCESS_REMOTE_READ", 4);
    static final int IBV_WR_RDMA_WRITE = value("IBV_WR_RDMA_WRITE", 0);
    static final int IBV_WR_SEND = value("IBV_WR_SEND", 2);
    static final int IBV_WR_SEND_WITH_IMM = value("IBV_WR_SEND_WITH_IMM", 3);
    static final int IBV_WR_RDMA_READ = value("IBV_WR_RDMA_READ", 4);
    static final int IBV_SEND_SIGNALED = value("IBV_SEND_SIGNALED", 2);
    static final int IBV_SEND_INLINE = value("IBV_SEND_INLINE", 8);
    static final int IBV_WC_SUCCESS = value("IBV_WC_SUCCESS", 0);
    static final int IBV_WC_WR_FLUSH_ERR = value("IBV_WC_WR_FLUSH_ERR", 5);
    static final int IBV_WC_WITH_IMM = value("IBV_WC_WITH_IMM", 2);
    static final int IBV_QPT_RC = value("IBV_QPT_RC", 2);
    static final int IBV_QPT_UD = value("IBV_QPT_UD", 4);
    static final int IBV_QPS_ERR = value("IBV_QPS_ERR", 6);
    static final int IBV_QP_STATE = value("IBV_QP_STATE", 1);
    static final int IBV_QP_MIN_RNR_TIMER = value("IBV_QP_MIN_RNR_TIMER", 1 << 15);
    static final int IBV_MTU_256 = value("IBV_MTU_256", 1);
    static final int RDMA_PS_TCP = value("RDMA_PS_TCP", 0x106);
    static final int RDMA_PS_UDP = value("RDMA_PS_UDP", 0x111);
    static final int RDMA_UDP_QKEY = value("RDMA_UDP_QKEY", 0x01234567);
    static final int RDMA_MAX_RESP_RES = value("RDMA_MAX_RESP_RES", 255);
    static final int RDMA_MAX_INIT_DEPTH = value("RDMA_MAX_INIT_DEPTH", 255);
    static final int RDMA_OPTION_ID = value("RDMA_OPTION_ID", 0);
    static final int RDMA_OPTION_ID_ACK_TIMEOUT = value("RDMA_OPTION_ID_ACK_TIMEOUT", 3);
    static final int AF_INET = value("AF_INET", 2);
    static final int AF_INET6 = value("AF_INET6", 10);
    static final int F_SETFL = value("F_SETFL", 4);
    static final int O_NONBLOCK = value("O_NONBLOCK", 0x800);
    static final int EPERM = value("EPERM", 1);
    static final int ENOMEM = value("ENOMEM", 12);
    static final int EACCES = value("EACCES", 13);
    static final int ENODEV = value("ENODEV", 19);
    static final int EADDRNOTAVAIL = value("EADDRNOTAVAIL", 99);

    private Abi() {}

    /** Each C expression, with the value that is assumed for it. */
    static Map<String, Integer> facts() {
        return Collections.unmodifiableMap(FACTS);
    }

    private static int size(String struct, int bytes) {
        return value("sizeof(struct " + struct + ")", bytes);
    }

    private static int offset(String struct, String member, int offset) {
        return value("offsetof(struct " + struct + ", " + member + ")", offset);
    }

    private static int value(String expression, int value) {
        FACTS.put(expression, value);
        return value;
    }
}
