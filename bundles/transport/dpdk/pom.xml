<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.ramjet</groupId>
    <artifactId>ramjet</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>ramjet-transport-dpdk</artifactId>
  <description>The datagram protocol on DPDK</description>

  <dependencies>
    <dependency>
      <groupId>io.ramjet</groupId>
      <artifactId>ramjet-datagram</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ramjet</groupId>
      <artifactId>ramjet-native-dpdk</artifactId>
    </dependency>
    <dependency>
      <groupId>io.ramjet</groupId>
      <artifactId>ramjet-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.ramjet</groupId>
      <artifactId>ramjet-transport-udp</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
