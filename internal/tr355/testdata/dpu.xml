<?xml version="1.0"?>
<data xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
  <fast xmlns="urn:bbf:yang:bbf-fast">
    <service>
      <time-division-duplexing-profile>
        <name>short</name>
        <total-symbol-periods>23</total-symbol-periods>
        <downstream-symbol-periods>14</downstream-symbol-periods>
      </time-division-duplexing-profile>
    </service>
    <spectrum>
      <line-spectrum-profile>
        <name>above-vdsl</name>
        <profiles>g.9701-profile-106a g.9701-profile-106b</profiles>
        <downstream>
          <maximum-aggregate-transmit-power>-15</maximum-aggregate-transmit-power>
          <carmask><start-index>900</start-index><stop-index>910</stop-index></carmask>
          <rmccarmask><start-index>500</start-index><stop-index>510</stop-index></rmccarmask>
          <mibpsdmask><sub-carrier-index>2048</sub-carrier-index><psd-level>155</psd-level></mibpsdmask>
          <mibpsdmask><sub-carrier-index>39</sub-carrier-index><psd-level>200</psd-level></mibpsdmask>
          <mibpsdmask><sub-carrier-index>339</sub-carrier-index><psd-level>200</psd-level></mibpsdmask>
          <mibpsdmask><sub-carrier-index>343</sub-carrier-index><psd-level>160</psd-level></mibpsdmask>
          <mibpsdmask><sub-carrier-index>350</sub-carrier-index><psd-level>130</psd-level></mibpsdmask>
          <classmask>classmask1</classmask>
        </downstream>
      </line-spectrum-profile>
      <line-spectrum-profile>
        <name>plain</name>
        <profiles>g.9701-profile-212a</profiles>
      </line-spectrum-profile>
      <radio-frequency-interference-profile>
        <name>radio</name>
        <rfiband><start-index>1690</start-index><stop-index>2088</stop-index></rfiband>
        <rfiband><start-index>400</start-index><stop-index>405</stop-index></rfiband>
        <iarbands>kHz-7000-7300 kHz-5351.5-5366.5</iarbands>
      </radio-frequency-interference-profile>
    </spectrum>
    <vectors>
      <line-config-vector>
        <name>street</name>
        <time-division-duplexing-profile>short</time-division-duplexing-profile>
        <line-spectrum-profile>above-vdsl</line-spectrum-profile>
        <radio-frequency-interference-profile>radio</radio-frequency-interference-profile>
      </line-config-vector>
    </vectors>
  </fast>
  <vdsl xmlns="urn:bbf:yang:bbf-vdsl">
    <spectrum><line-spectrum-profile><name>above-vdsl</name></line-spectrum-profile></spectrum>
  </vdsl>
  <interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">
    <interface>
      <name>dsl.1</name>
      <line xmlns="urn:bbf:yang:bbf-fastdsl">
        <line xmlns="urn:bbf:yang:bbf-vdsl"><line-config-vector>other</line-config-vector></line>
        <line xmlns="urn:bbf:yang:bbf-fast"><line-config-vector>street</line-config-vector></line>
      </line>
    </interface>
    <interface>
      <name>dsl.2</name>
      <line xmlns="urn:bbf:yang:bbf-fastdsl">
        <line xmlns="urn:bbf:yang:bbf-fast"><line-spectrum-profile>plain</line-spectrum-profile></line>
      </line>
    </interface>
    <interface>
      <name>dsl.3</name>
      <line xmlns="urn:bbf:yang:bbf-fastdsl">
        <line xmlns="urn:bbf:yang:bbf-fast"><no-profiles-attached/></line>
      </line>
    </interface>
  </interfaces>
</data>
