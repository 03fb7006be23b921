// ns-3's OLSR over 802.11b ad hoc, driven by an ns-2 movement trace: the peer in the `ns3` benchmark.
// Flow i goes from node i to node i + N/2, 512 B at 4 a second, from 30 s + i x 25 ms to 1 s before the end.
// It prints one line of JSON. Control counters cover every IP transmission to UDP port 698.
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/network-module.h"
#include "ns3/olsr-helper.h"
#include "ns3/olsr-routing-protocol.h"
#include "ns3/wifi-module.h"
#include <cstdio>
#include <set>
using namespace ns3;

static uint64_t offered, noRoute, received, ctlPkts, ctlBytes, hello, tcOrig, tcFwd, mprSum, mprSamples;
static double delaySum;
static std::vector<Time> sentAt;
static std::set<uint64_t> seen;

static void IpTx(Ptr<const Packet> orig, Ptr<Ipv4>, uint32_t iface) {
    if (iface == 0) return;
    Ptr<Packet> p = orig->Copy();
    Ipv4Header ip;
    p->RemoveHeader(ip);
    if (ip.GetProtocol() != 17) return;
    if (ip.GetFragmentOffset() == 0) {  // only OLSR packets are ever big enough to fragment
        UdpHeader udp;
        p->PeekHeader(udp);
        if (udp.GetDestinationPort() != 698) return;
    }
    ctlPkts++;
    ctlBytes += orig->GetSize();
}
static void OlsrTx(const olsr::PacketHeader&, const olsr::MessageList& msgs) {
    for (auto& m : msgs) {
        if (m.GetMessageType() == olsr::MessageHeader::HELLO_MESSAGE) hello++;
        if (m.GetMessageType() == olsr::MessageHeader::TC_MESSAGE) (m.GetHopCount() ? tcFwd : tcOrig)++;
    }
}
static void Send(Ptr<Socket> s, InetSocketAddress to, Time stop) {
    if (Simulator::Now() >= stop) return;
    uint8_t buf[512] = {};
    uint64_t id = offered++;
    memcpy(buf, &id, sizeof id);
    sentAt.push_back(Simulator::Now());
    if (s->SendTo(Create<Packet>(buf, sizeof buf), 0, to) < 0) noRoute++;
    Simulator::Schedule(MilliSeconds(250), &Send, s, to, stop);
}
static void Recv(Ptr<Socket> s) {
    while (Ptr<Packet> p = s->Recv()) {
        uint64_t id;
        p->CopyData(reinterpret_cast<uint8_t*>(&id), sizeof id);
        if (!seen.insert(id).second) continue;
        received++;
        delaySum += (Simulator::Now() - sentAt.at(id)).GetSeconds();
    }
}
static void SampleMprs(NodeContainer nodes) {
    std::set<Ipv4Address> all;
    for (uint32_t i = 0; i < nodes.GetN(); i++)
        for (auto a : nodes.Get(i)->GetObject<olsr::RoutingProtocol>()->GetMprSet()) all.insert(a);
    mprSum += all.size();
    mprSamples++;
    Simulator::Schedule(Seconds(1), &SampleMprs, nodes);
}

int main(int argc, char** argv) {
    std::string trace, bcast = "DsssRate11Mbps";
    uint32_t n = 50, flows = 10, run = 1;
    double range = 250, duration = 120;
    bool arp = false;
    CommandLine cmd;
    cmd.AddValue("arp", "resolve addresses by ARP instead of static entries", arp);
    cmd.AddValue("trace", "ns-2 movement file", trace);
    cmd.AddValue("nodes", "node count", n);
    cmd.AddValue("range", "radio range, m", range);
    cmd.AddValue("duration", "seconds", duration);
    cmd.AddValue("flows", "CBR flows", flows);
    cmd.AddValue("bcast", "broadcast rate", bcast);
    cmd.AddValue("run", "RNG run number", run);
    cmd.Parse(argc, argv);
    NS_ABORT_MSG_IF(trace.empty() || flows > n / 2, "need --trace and flows <= nodes/2");
    RngSeedManager::SetRun(run);

    NodeContainer nodes;
    nodes.Create(n);
    Ns2MobilityHelper(trace).Install();
    YansWifiChannelHelper chan;
    chan.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    chan.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(range));
    YansWifiPhyHelper phy;
    phy.SetChannel(chan.Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue("DsssRate11Mbps"),
                                 "ControlMode", StringValue("DsssRate1Mbps"), "NonUnicastMode", StringValue(bcast));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    NetDeviceContainer devs = wifi.Install(phy, mac, nodes);
    OlsrHelper olsrHelper;
    InternetStackHelper stack;
    stack.SetRoutingHelper(olsrHelper);
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    Ipv4AddressHelper addr("10.1.0.0", "255.255.0.0");
    Ipv4InterfaceContainer ifs = addr.Assign(devs);
    if (!arp) NeighborCacheHelper().PopulateNeighborCache(ifs);

    for (uint32_t i = 0; i < n; i++) {
        NS_ABORT_IF(!nodes.Get(i)->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext("Tx", MakeCallback(&IpTx)));
        NS_ABORT_IF(!nodes.Get(i)->GetObject<olsr::RoutingProtocol>()->TraceConnectWithoutContext("Tx", MakeCallback(&OlsrTx)));
    }
    for (uint32_t i = 0; i < flows; i++) {
        Ptr<Socket> rx = Socket::CreateSocket(nodes.Get(i + n / 2), UdpSocketFactory::GetTypeId());
        rx->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9000));
        rx->SetRecvCallback(MakeCallback(&Recv));
        Ptr<Socket> tx = Socket::CreateSocket(nodes.Get(i), UdpSocketFactory::GetTypeId());
        tx->Bind();
        Simulator::ScheduleWithContext(i, Seconds(30 + 0.25 * i / flows), &Send, tx,
                                       InetSocketAddress(ifs.GetAddress(i + n / 2), 9000), Seconds(duration - 1));
    }
    Simulator::Schedule(Seconds(30), &SampleMprs, nodes);
    Simulator::Stop(Seconds(duration));
    Simulator::Run();
    printf("{\"trace\":\"%s\",\"nodes\":%u,\"run\":%u,\"offered\":%lu,\"received\":%lu,\"no_route_at_source\":%lu,\"pdr\":%.4f,"
           "\"mean_delay_ms\":%.3f,\"control_packets\":%lu,\"control_bytes\":%lu,\"hello\":%lu,"
           "\"tc_originated\":%lu,\"tc_forwarded\":%lu,\"mean_distinct_mprs\":%.2f}\n",
           trace.c_str(), n, run, offered, received, noRoute, offered ? double(received) / offered : 0,
           received ? 1e3 * delaySum / received : 0, ctlPkts, ctlBytes, hello, tcOrig, tcFwd,
           mprSamples ? double(mprSum) / mprSamples : 0);
    Simulator::Destroy();
}
