// Replays a network's routes in ns-3's IEEE 802.15.4 stack. referee.py writes the input.
//
// Input:  sensors sinks rounds period payload_bytes retries seed
//         the margin in dB of every pair of nodes, row by row, sinks last
//         the number of links in use, and for each: sender receiver share
// Output: the messages made and delivered, then for each sensor the seconds spent
//         sending, in its own channel accesses, and on frames that were meant for it.

#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/spectrum-module.h>

#include <iostream>
#include <set>
#include <vector>

using namespace ns3;

namespace {

constexpr int kChannel = 11;
constexpr int kMacBytes = 11;  // header and checksum, with short addresses
constexpr int kPhyBytes = 6;
constexpr double kSecondsPerByte = 32e-6;

struct NextHop {
  int node;
  double share;
  double credit = 0;
};

struct Mote {
  Ptr<LrWpanNetDevice> device;
  std::vector<NextHop> hops;
  std::set<uint64_t> seen;  // a lost acknowledgement brings a message twice
  double sending = 0, accessing = 0, receiving = 0;
  Time txSince, busySince;
};

std::vector<Mote> motes;
int sensors, payload;
uint64_t made = 0;
std::set<uint64_t> delivered;

Mac16Address AddressOf(int node) {
  const uint8_t bytes[] = {uint8_t((node + 1) >> 8), uint8_t(node + 1)};
  Mac16Address address;
  address.CopyFrom(bytes);
  return address;
}

// Takes the next hops in turn, each as often as its share says.
void Forward(int node, uint64_t message) {
  NextHop* best = nullptr;
  for (NextHop& hop : motes[node].hops) {
    hop.credit += hop.share;
    if (!best || hop.credit > best->credit) best = &hop;
  }
  best->credit -= 1;
  std::vector<uint8_t> bytes(payload);
  std::memcpy(bytes.data(), &message, sizeof message);
  McpsDataRequestParams request;
  request.m_dstAddr = AddressOf(best->node);
  request.m_txOptions = TX_OPTION_ACK;
  motes[node].device->GetMac()->McpsDataRequest(request, Create<Packet>(bytes.data(), payload));
}

void Make(int node) { Forward(node, made++); }

void OnMessage(int node, McpsDataIndicationParams, Ptr<Packet> packet) {
  uint64_t message;
  packet->CopyData(reinterpret_cast<uint8_t*>(&message), sizeof message);
  if (node >= sensors) {
    delivered.insert(message);
  } else if (motes[node].seen.insert(message).second) {
    // The acknowledgement goes out first.
    Simulator::Schedule(MilliSeconds(1), &Forward, node, message);
  }
}

void OnRadioState(int node, Time now, LrWpanPhyEnumeration from, LrWpanPhyEnumeration to) {
  if (to == IEEE_802_15_4_PHY_BUSY_TX) motes[node].txSince = now;
  if (from == IEEE_802_15_4_PHY_BUSY_TX) {
    motes[node].sending += (now - motes[node].txSince).GetSeconds();
  }
}

void OnMacState(int node, LrWpanMacState from, LrWpanMacState to) {
  if (from == MAC_IDLE) motes[node].busySince = Simulator::Now();
  if (from != MAC_IDLE && to == MAC_IDLE) {
    motes[node].accessing += (Simulator::Now() - motes[node].busySince).GetSeconds();
  }
}

void OnFrame(Ptr<const Packet> frame) {
  LrWpanMacHeader header;
  frame->PeekHeader(header);
  if (!header.IsData()) return;
  uint8_t bytes[2];
  header.GetShortDstAddr().CopyTo(bytes);
  motes[bytes[0] * 256 + bytes[1] - 1].receiving += (frame->GetSize() + kPhyBytes) * kSecondsPerByte;
}

// Returns the path loss at which ns-3 delivers half of the frames: what we call a margin of 0.
double LossAtTheEdge() {
  LrWpanSpectrumValueHelper spectra;
  const double signal = spectra.TotalAvgPower(spectra.CreateTxPowerSpectralDensity(0, kChannel), kChannel);
  const double noise = spectra.TotalAvgPower(spectra.CreateNoisePowerSpectralDensity(kChannel), kChannel);
  const auto errors = CreateObject<LrWpanErrorModel>();
  double ratio = 0.1;
  while (errors->GetChunkSuccessRate(ratio, 8 * (payload + kMacBytes + kPhyBytes)) < 0.5) {
    ratio *= 1.0005;
  }
  return 10 * std::log10(signal / noise / ratio);
}

}  // namespace

int main() {
  int sinks, rounds, retries, seed, links;
  double period;
  std::cin >> sensors >> sinks >> rounds >> period >> payload >> retries >> seed;
  RngSeedManager::SetRun(seed);
  const auto losses = CreateObject<MatrixPropagationLossModel>();
  const auto channel = CreateObject<SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(losses);

  motes.resize(sensors + sinks);
  for (int node = 0; node < sensors + sinks; node++) {
    const auto device = motes[node].device = CreateObject<LrWpanNetDevice>();
    device->SetAddress(AddressOf(node));
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    const auto phy = device->GetPhy();
    const auto mac = device->GetMac();
    phy->SetMobility(CreateObject<ConstantPositionMobilityModel>());
    phy->TraceConnectWithoutContext("TrxState", MakeBoundCallback(&OnRadioState, node));
    phy->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&OnFrame));
    mac->TraceConnectWithoutContext("MacState", MakeBoundCallback(&OnMacState, node));
    mac->SetMcpsDataIndicationCallback(MakeBoundCallback(&OnMessage, node));
    mac->SetMacMaxFrameRetries(retries);
  }
  const double edge = LossAtTheEdge();
  for (Mote& from : motes) {
    for (Mote& to : motes) {
      double margin;
      std::cin >> margin;
      const auto start = from.device->GetPhy()->GetMobility();
      losses->SetLoss(start, to.device->GetPhy()->GetMobility(), edge - margin, false);
    }
  }
  for (std::cin >> links; links > 0; links--) {
    int sender;
    NextHop hop;
    std::cin >> sender >> hop.node >> hop.share;
    motes[sender].hops.push_back(hop);
  }

  // Every sensor reports once a round, at a moment of its own.
  const auto chance = CreateObject<UniformRandomVariable>();
  for (int round = 0; round < rounds; round++) {
    for (int node = 0; node < sensors; node++) {
      const Time moment = Seconds((round + chance->GetValue()) * period);
      if (!motes[node].hops.empty()) Simulator::Schedule(moment, &Make, node);
    }
  }
  Simulator::Run();

  std::cout << made << ' ' << delivered.size() << '\n';
  for (int node = 0; node < sensors; node++) {
    const Mote& mote = motes[node];
    std::cout << mote.sending << ' ' << mote.accessing - mote.sending << ' ' << mote.receiving << '\n';
  }
  Simulator::Destroy();
}
